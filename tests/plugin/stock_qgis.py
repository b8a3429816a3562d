"""Run as a program: QGIS loads the plugin from a folder, with some packages made unimportable.

Usage: stock_qgis.py PLUGINS_FOLDER JOB BLOCKED... It prints what it saw, as JSON.
"""

import json
import sys
import time

import qgis.utils
from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QMainWindow, QPlainTextEdit


class Desktop(QMainWindow):
    def __init__(self):
        super().__init__()
        self.canvas = QgsMapCanvas(self)

    def mainWindow(self):
        return self

    def mapCanvas(self):
        return self.canvas

    def addToolBarIcon(self, *_):
        pass

    addPluginToMenu = removePluginMenu = removeToolBarIcon = addToolBarIcon


def main(plugins, job, *blocked):
    sys.modules.update(dict.fromkeys(blocked))
    # Not the checkout, which pip has put within reach.
    sys.meta_path[:] = [finder for finder in sys.meta_path if "editable" not in repr(finder)]
    sys.path.insert(0, plugins)
    qgis.utils.uninstallErrorHook()
    qgis.utils.showException = lambda *error, **_: sys.exit(repr(error))
    qgis.utils.iface, qgis.utils.plugin_paths = Desktop(), [plugins]
    qgis.utils.updateAvailablePlugins()
    before, name = set(sys.modules), "settlement_contours"
    assert qgis.utils.loadPlugin(name) and qgis.utils.startPlugin(name)
    seen = {"imported": sorted({module.partition(".")[0] for module in set(sys.modules) - before})}
    qgis.utils.reloadPlugin(name)
    dock, registry = qgis.utils.plugins[name].dock, QgsApplication.processingRegistry()
    seen["file"] = sys.modules[name].__file__
    seen["can_execute"] = registry.algorithmById("settlement:run_study").canExecute()
    if isinstance(dock.widget(), QPlainTextEdit):
        seen["message"] = dock.widget().toPlainText()
    elif job == "example":
        dock.panel.setup.example.click()
        while dock.panel.bar.task is not None:
            QgsApplication.processEvents()
            time.sleep(0.01)
        seen["message"] = dock.panel.bar.notice.text()
        seen["summary"] = dock.panel.shown.summary()
        seen["layers"] = [layer.name() for layer in QgsProject.instance().mapLayers().values()]
    assert qgis.utils.unloadPlugin(name)
    QgsProject.instance().clear()
    print(json.dumps(seen))


if __name__ == "__main__":
    application = QgsApplication([], True)
    application.initQgis()
    main(*sys.argv[1:])
    application.exitQgis()
