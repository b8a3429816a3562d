"""A site in a real QGIS project, the plugin loaded beside it, and a user's hands."""

import gc
import json
import time

import pyogrio
import pytest
from qgis.core import QgsApplication, QgsFeature, QgsGeometry, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import QCoreApplication, QEvent, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QMainWindow

import settlement_contours
from support.studies import CRS, EAST, NORTH


class Desktop(QMainWindow):
    """As much of the QGIS window as the plugin uses, made of the same widgets."""

    def __init__(self):
        super().__init__()
        self.canvas, self.bar, self.designed = QgsMapCanvas(), QgsMessageBar(self), []
        self.setCentralWidget(self.canvas)
        self.toolbar, self.plugins = self.addToolBar("Plugins"), self.menuBar().addMenu("Plugins")
        self.resize(1000, 800)

    def mainWindow(self):
        return self

    def mapCanvas(self):
        return self.canvas

    def messageBar(self):
        return self.bar

    def addToolBarIcon(self, action):
        self.toolbar.addAction(action)

    def removeToolBarIcon(self, action):
        self.toolbar.removeAction(action)

    def addPluginToMenu(self, name, action):
        self.plugins.addAction(action)

    def removePluginMenu(self, name, action):
        self.plugins.removeAction(action)

    def openLayoutDesigner(self, layout):
        self.designed.append(layout)


class Site:
    """A bore along x = 0, and five houses from over it to well clear of it."""

    def __init__(self, project):
        self.project = project
        self.tunnel = self.layer(
            "Alignment", "LineString", "DIA:double", [("LineString(0 -60, 0 60)", 9.5)]
        )
        houses = [
            (f"Polygon(({x} 0, {x + 8} 0, {x + 8} 10, {x} 10, {x} 0))", f"H{n}", 6.0)
            for n, x in enumerate((-4, 6, 16, 30, 200), 1)
        ]
        self.houses = self.layer("Footprints", "Polygon", "ref:string,Height:double", houses)

    def layer(self, name, shape, fields, rows, crs=CRS):
        """A scratch layer. Each row is a shape drawn about (0, 0), then its attributes."""
        declared = "".join(f"&field={field}" for field in fields.split(",") if field)
        layer = QgsVectorLayer(f"{shape}?crs={crs}{declared}", name, "memory")
        layer.dataProvider().addFeatures([self.feature(layer, *row) for row in rows])
        layer.updateExtents()
        return self.project.addMapLayer(layer)

    @staticmethod
    def feature(layer, wkt, *attributes):
        feature, geometry = QgsFeature(layer.fields()), QgsGeometry.fromWkt(wkt)
        geometry.translate(EAST, NORTH)
        feature.setGeometry(geometry)
        feature.setAttributes(list(attributes))
        return feature


class User:
    """Works the panel with keys and clicks."""

    def __init__(self, panel):
        self.panel = panel

    def click(self, button):
        QCoreApplication.processEvents()
        assert button.isVisible() and button.isEnabled()
        button.click()

    def add(self, key):
        before = list(self.panel.setup.cards)
        adder = self.panel.setup.adders[key]
        adder.trigger() if hasattr(adder, "trigger") else self.click(adder)
        return next(card for card in self.panel.setup.cards if card not in before)

    def card(self, key):
        return next(card for card in self.panel.setup.cards if card.key == key)

    def type(self, line_edit, text):
        assert line_edit.isEnabled()
        line_edit.selectAll()
        QTest.keyClick(line_edit, Qt.Key.Key_Delete)
        QTest.keyClicks(line_edit, str(text))

    def fill(self, card, **values):
        for key, value in values.items():
            self.type(card.form.lines[key].editor.line, value)

    def pick(self, combo, text):
        combo.showPopup()
        combo.hidePopup()
        index = combo.findText(text)
        assert index >= 0, [combo.itemText(n) for n in range(combo.count())]
        combo.setCurrentIndex(index)
        combo.activated.emit(index)

    def set_up(self):
        tunnel = self.add("tunnel")
        self.fill(tunnel, axis_depth=20, volume_loss=1, k=0.5)
        return tunnel, self.add("buildings")

    def wait(self):
        wait_until(lambda: self.panel.bar.task is None)

    def run(self):
        self.click(self.panel.bar.run)
        self.wait()
        assert self.panel.bar.notice.text() == ""

    def result(self, name):
        return pyogrio.read_dataframe(self.panel.shown.folder / "results.gpkg", layer=name)

    def summary(self):
        return json.loads((self.panel.shown.folder / "summary.json").read_text(encoding="utf-8"))


def wait_until(condition):
    give_up = time.monotonic() + 300  # only so that a deadlock is a failure
    while not condition():
        assert time.monotonic() < give_up
        QCoreApplication.processEvents()
        time.sleep(0.01)


@pytest.fixture(autouse=True, scope="module")
def collected(qgis_app):
    """A layer that a caught error keeps alive would crash if it outlived QGIS."""
    yield
    gc.collect()


@pytest.fixture
def until():
    return wait_until


@pytest.fixture
def project(qgis_app, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    QgsProject.instance().clear()
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def site(project):
    return Site(project)


@pytest.fixture
def desktop(project):
    window = Desktop()
    window.show()
    yield window
    window.close()
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def plugin(desktop):
    loaded = settlement_contours.classFactory(desktop)
    loaded.initGui()
    yield loaded
    loaded.unload()
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())


@pytest.fixture
def panel(plugin):
    plugin.action.trigger()
    return plugin.dock.panel


@pytest.fixture
def user(panel):
    return User(panel)


@pytest.fixture
def no_report(monkeypatch):
    """Drawing the report takes most of a small run's time, and has tests of its own."""
    monkeypatch.setattr(
        "settlement_contours.engine.report.people.write_for_people", lambda *_: None
    )
