import csv
import io
import math

import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QFileDialog

from settlement_contours.engine.plots.section import draw_section
from settlement_contours.engine.section import cross_section, section_csv
from settlement_contours.ui.section_tool import SectionTool
from support.studies import EAST, NORTH, tunnel

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
AWKWARD = r"=1+1, $\frac$ Töölö"


def trough_mm(offset_m):
    """Peck's, for the bore of `tunnel()`."""
    volume_m2, width_m = 0.01 * math.pi * 9.5**2 / 4, 10
    peak_mm = 1000 * volume_m2 / (math.sqrt(2 * math.pi) * width_m)
    return peak_mm * np.exp(-(offset_m**2) / (2 * width_m**2))


def line(*vertices):
    return shapely.LineString(np.add(vertices, (EAST, NORTH)))


@pytest.fixture(scope="module")
def twins(tmp_path_factory, run):
    bores = [tunnel(name="West"), tunnel(((15, -400), (15, 400)), name=AWKWARD)]
    return run(tmp_path_factory.mktemp("twins"), cell=4, tunnel=bores).model


@pytest.fixture
def tool(desktop, twins):
    tool = SectionTool(desktop.iface, lambda: twins)
    desktop.canvas.setMapTool(tool)
    yield tool
    tool.unload()


def save(window, button, path):
    QTest.mouseClick(button, LEFT)
    dialog = next(dialog for dialog in window.findChildren(QFileDialog) if dialog.isVisible())
    dialog.hide()  # while it has the focus, its text cannot be set
    dialog.selectFile(str(path))
    dialog.accept()


def test_shares_are_each_bores_own_trough_and_add_to_the_total(twins):
    section = cross_section(twins.ground, line((-50, 0), (5, 0), (35, 40)))
    west, east = (trough_mm(section.x_m - EAST - x) for x in (0, 15))
    assert section.shares[0].settlement_mm == pytest.approx(west, abs=0.01)
    assert section.shares[1].settlement_mm == pytest.approx(east, abs=0.01)
    assert section.total_mm == pytest.approx(west + east, abs=0.02)
    assert (section.bends_m.tolist(), section.distance_m[-1]) == ([55], 105)


def test_long_section_does_not_step_over_a_trough(street):
    section = cross_section(street.model.ground, line((-5013, 0), (5000, 0)))
    assert section.total_mm.max() == pytest.approx(2 * trough_mm(0), rel=0.005)


def test_gap_is_empty_in_the_table_and_marked_on_the_plot(gappy):
    site, section = gappy.model.site, cross_section(gappy.model.ground, line((-10, 0), (10, 0)))
    rows = csv.DictReader(io.StringIO(section_csv(section, site)))
    total = {float(row["distance_m"]): row["total_mm"] for row in rows}
    assert (total[0], total[10]) == ("10.000", "")
    draw_section(figure := Figure((7, 3)), section, site)
    assert "No data" in [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
    assert "outside the gaps" in figure.axes[0].get_title("left")


def test_dollars_in_a_name_are_not_taken_for_mathematics(twins):
    canvas = FigureCanvasAgg(Figure((7, 3)))
    draw_section(canvas.figure, cross_section(twins.ground, line((-50, 0), (50, 0))), twins.site)
    canvas.draw()
    assert canvas.figure.axes[0].get_legend().get_texts()[2].get_text() == f"Tunnel: {AWKWARD}"


def test_clicks_extend_the_line_until_a_right_click_ends_it(desktop, tool):
    for x, y in ((-50, 0), (10, 0), (10, 0), (10, 40)):
        desktop.click(EAST + x, NORTH + y)
    desktop.click(EAST + 90, NORTH, RIGHT)
    assert tool.window.isVisible()
    assert tool.window.section.distance_m[-1] == pytest.approx(100, abs=1)
    assert tool.line_band.numberOfVertices() == 3
    desktop.click(EAST, NORTH)
    desktop.click(EAST + 20, NORTH)
    assert tool.window.section.distance_m[-1] == pytest.approx(20, abs=1)


def test_drag_draws_a_straight_section(desktop, tool):
    QTest.mousePress(desktop.canvas.viewport(), LEFT, pos=desktop.pixel(EAST - 40, NORTH))
    QTest.mouseRelease(desktop.canvas.viewport(), LEFT, pos=desktop.pixel(EAST + 40, NORTH))
    assert tool.window.section.distance_m[-1] == pytest.approx(80, abs=1)
    tool.window.close()
    assert tool.line_band.numberOfVertices() == 0


def test_section_saves_as_csv_and_png(desktop, tool, tmp_path):
    desktop.click(EAST - 50, NORTH)
    desktop.click(EAST + 50, NORTH)
    save(tool.window, tool.window.csv_button, tmp_path / "cut")
    text = (tmp_path / "cut.csv").read_text(encoding="utf-8")
    heading, *rows = csv.reader(io.StringIO(text))
    assert heading == [
        "\ufeffdistance_m",
        "x",
        "y",
        "total_mm",
        "Tunnel: West (mm)",
        f"Tunnel: {AWKWARD} (mm)",
    ]
    table = np.array(rows, dtype=float)
    assert table[:, 4] == pytest.approx(trough_mm(table[:, 1] - EAST), abs=0.01)
    save(tool.window, tool.window.png_button, tmp_path / "cut.png")
    assert QImage(str(tmp_path / "cut.png")).width() == 1800


def test_file_that_cannot_be_written_is_reported(desktop, tool, tmp_path):
    desktop.click(EAST - 50, NORTH)
    desktop.click(EAST + 50, NORTH)
    (tmp_path / "cut.csv").symlink_to(tmp_path / "absent" / "cut.csv")
    save(tool.window, tool.window.csv_button, tmp_path / "cut.csv")
    assert "cut.csv was not saved" in tool.window.status.text()
