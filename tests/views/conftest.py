"""A small street, run once, and the means to look at it in a real canvas."""

import shutil
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRectangle
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QMainWindow

import settlement_contours
from settlement_contours.engine.progress import Progress
from settlement_contours.engine.run import run_study
from support.studies import CRS, EAST, NORTH, layer, tunnel, write_study

FOOTPRINTS = {
    "<b>hog</b> $1$": shapely.box(8, 0, 28, 12),
    "sag": shapely.box(-12, 20, 14, 32),
    "piled": shapely.box(-6, -30, 6, -18),
    "far": shapely.box(70, 0, 82, 12),
    "wall": shapely.LineString([(-30, 0), (-8, 0)]),
    "shed": shapely.box(24.5, 2, 27.5, 8),  # within the first
}


@pytest.fixture(scope="session")
def run():
    def run(folder, **document):
        study = settlement_contours.load_study(write_study(folder, **document))
        return run_study(study, folder / "out", Progress(), report=False)

    return run


@pytest.fixture(scope="session")
def street_keys():
    def keys(**changes):
        buildings = layer(FOOTPRINTS.values(), ref=list(FOOTPRINTS), found=[0, 0, 18, 0, 0, 0])
        return {
            "title": "High St [% 1 + 1 %] <i>",
            "cell": 1,
            "tunnel": [tunnel(((0, -60), (0, 60)), **{"name": "Main", "volume_loss": 2} | changes)],
            "buildings": {
                "layer": buildings,
                "id": "ref",
                "height": 10,
                "foundation_depth": "found",
            },
        }

    return keys


@pytest.fixture(scope="session")
def street(tmp_path_factory, run, street_keys):
    return run(tmp_path_factory.mktemp("street"), **street_keys())


@pytest.fixture
def folder(street, tmp_path):
    """The street's results, to do anything to."""
    return shutil.copytree(street.folder, tmp_path / "out")


@pytest.fixture
def project(qgis_app):
    QgsProject.instance().clear()
    yield QgsProject.instance()
    QgsProject.instance().clear()


class Desktop:
    """The three things that a map tool asks of QGIS's main window, and a mouse."""

    def __init__(self):
        self.window, self.bar = QMainWindow(), QgsMessageBar()
        self.canvas = QgsMapCanvas(self.window)
        self.window.setCentralWidget(self.canvas)
        self.window.resize(600, 600)
        self.window.show()
        self.iface = SimpleNamespace(
            mapCanvas=lambda: self.canvas,
            mainWindow=lambda: self.window,
            messageBar=lambda: self.bar,
        )
        self.look_at(EAST, NORTH, 100, CRS)

    def look_at(self, x, y, reach, crs):
        self.canvas.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
        self.canvas.setExtent(QgsRectangle(x - reach, y - reach, x + reach, y + reach))

    def pixel(self, x, y):
        at = self.canvas.getCoordinateTransform().transform(x, y)
        return QPoint(round(at.x()), round(at.y()))

    def click(self, x, y, button=Qt.MouseButton.LeftButton):
        QTest.mouseClick(self.canvas.viewport(), button, pos=self.pixel(x, y))

    @property
    def said(self):
        return self.bar.currentItem().text() if self.bar.currentItem() else ""


@pytest.fixture
def desktop(project):
    desktop = Desktop()
    yield desktop
    desktop.canvas.waitWhileRendering()
    desktop.window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture(scope="session")
def gappy(tmp_path_factory, run):
    """10 mm from a raster, with a hole 4 m square in the middle and a house on that."""
    folder = tmp_path_factory.mktemp("gappy")
    cells = np.full((40, 40), 10)
    cells[18:22, 18:22] = -9999
    head = f"ncols 40\nnrows 40\nxllcorner {EAST - 20}\nyllcorner {NORTH - 20}\ncellsize 1"
    np.savetxt(folder / "fe.asc", cells, "%.1f", header=f"{head}\nNODATA_value -9999", comments="")
    return run(
        folder,
        crs=CRS,
        surface=[{"raster": "fe.asc", "to_mm": 1}],
        buildings={"layer": layer(shapely.box(-6, -1, 6, 1)), "height": 8},
    )
