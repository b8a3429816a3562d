from functools import partial

import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure
from matplotlib.text import Text
from pyproj import Transformer
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtTest import QTest

from settlement_contours.engine.damage.explain import explain
from settlement_contours.engine.plots.line import draw_line
from settlement_contours.ui.inspect_tool import InspectTool
from settlement_contours.ui.results_group import load_results, release_results
from settlement_contours.ui.views.figure_view import rendered
from support.studies import CRS, EAST, NORTH, layer, tunnel


@pytest.fixture
def inspect(desktop):
    tools = []

    def start(model):
        tools.append(InspectTool(desktop.iface, lambda: model))
        desktop.canvas.setMapTool(tools[-1])
        return tools[-1]

    yield start
    for tool in tools:
        tool.unload()


def drawn(band):
    return shapely.from_wkt(band.asGeometry().asWkt())


@pytest.mark.parametrize(("row", "x", "y"), [(0, 12, 6), (1, 0, 26), (4, -20, 0.7)])
def test_click_shows_the_numbers_that_are_in_the_results(street, desktop, inspect, row, x, y):
    tool = inspect(street.model)
    desktop.click(EAST + x, NORTH + y)
    building = street.layers["buildings"].fields.iloc[row]
    verdict, numbers = tool.window.verdict.text(), tool.window.numbers.toPlainText()
    assert f"category {building['category']}, {building['damage'].lower()}" in verdict
    assert f"{building['strain_pct']:.4f}%" in verdict
    assert f"settlement {building['s_max_mm']:.1f} mm" in numbers
    assert "greenfield" in numbers

    zones = street.layers["zones"]
    worst = zones.fields[zones.fields["building"] == building["bldg_id"]]["strain_pct"].idxmax()
    assert drawn(tool.line_band).buffer(1e-3).contains(zones.geometry[worst])
    assert f"{zones.fields['eb_pct'][worst]:.4f}" in numbers
    QTest.qWait(20)
    assert tool.window.isVisible()
    assert not tool.window.plot.image.isNull()


def test_buildings_name_stays_text(street, desktop, inspect):
    tool = inspect(street.model)
    desktop.click(EAST + 12, NORTH + 6)
    assert "&lt;b&gt;hog&lt;/b&gt; $1$" in tool.window.verdict.text()


@pytest.mark.parametrize(("x", "y", "why"), [(0, -24, "A bore would hit"), (76, 6, "cut-off")])
def test_building_with_nothing_to_explain_says_why(street, desktop, inspect, x, y, why):
    tool = inspect(street.model)
    desktop.click(EAST + 12, NORTH + 6)
    desktop.click(EAST + x, NORTH + y)
    assert why in tool.window.verdict.text()
    assert not tool.window.plot.isVisible()
    assert tool.line_band.numberOfVertices() == 0


def test_building_over_a_gap_is_not_classified(gappy, desktop, inspect):
    tool = inspect(gappy.model)
    desktop.click(EAST, NORTH)
    assert "not classified" in tool.window.verdict.text()
    assert "no data there" in tool.window.verdict.text()
    assert "settlement not known" in tool.window.numbers.toPlainText()


def test_clicking_again_reaches_a_building_that_is_underneath(street, desktop, inspect):
    tool = inspect(street.model)
    for name in ("shed", "hog&lt;", "shed"):
        desktop.click(EAST + 26, NORTH + 5)
        assert name in tool.window.verdict.text()


def test_canvas_may_be_in_degrees(street, desktop, inspect):
    to_degrees = Transformer.from_crs(CRS, 4326, always_xy=True).transform
    at = to_degrees(EAST, NORTH + 26)
    desktop.look_at(*at, 0.001, "EPSG:4326")
    tool = inspect(street.model)
    desktop.click(*at)
    assert "sag:" in tool.window.verdict.text()
    middle = drawn(tool.outline_band).envelope.centroid
    assert (middle.x, middle.y) == pytest.approx(to_degrees(EAST + 1, NORTH + 26), abs=1e-7)


def test_site_grid_in_feet_needs_no_coordinate_system(run, tmp_path, desktop, inspect):
    house = shapely.box(30, 0, 90, 40)
    results = run(
        tmp_path,
        crs="local",
        unit="ft",
        tunnel=[tunnel(((0, -200), (0, 200)), diameter=30, axis_depth=60)],
        buildings={"layer": layer(house), "height": 30},
    )
    desktop.look_at(EAST, NORTH, 200, "")
    tool = inspect(results.model)
    desktop.click(EAST + 60, NORTH + 20)
    assert drawn(tool.outline_band).bounds == pytest.approx(layer(house).total_bounds, abs=1e-3)


def test_click_before_a_run_or_on_nothing_says_what_to_do(street, desktop, inspect):
    inspect(None)
    desktop.click(EAST + 12, NORTH + 6)
    assert "Run the study first" in desktop.said
    tool = inspect(street.model)
    desktop.click(EAST + 50, NORTH + 50)
    assert "Click inside one" in desktop.said
    assert not tool.window.isVisible()


def test_old_numbers_go_when_the_results_do(street, folder, project, desktop, inspect):
    load_results(folder, project)
    tool = inspect(street.model)
    desktop.click(EAST + 12, NORTH + 6)
    assert tool.window.isVisible()
    release_results(folder, project)
    assert not tool.window.isVisible()
    assert tool.outline_band.numberOfVertices() == 0


def test_unloading_leaves_nothing_on_the_canvas(street, desktop):
    tool = InspectTool(desktop.iface, lambda: street.model)
    desktop.canvas.setMapTool(tool)
    desktop.click(EAST + 12, NORTH + 6)
    tool.unload()
    assert desktop.canvas.mapTool() is None
    assert not tool.window.isVisible()
    assert not [item for item in desktop.canvas.scene().items() if isinstance(item, QgsRubberBand)]


@pytest.mark.parametrize(("row", "hogging"), [(0, True), (1, False)])
def test_plotted_deflection_runs_from_the_chord_to_the_curve(run, tmp_path, row, hogging):
    walls = [shapely.LineString([(x, 0), (x + 18, 0)]) for x in (11, -9)]
    model = run(
        tmp_path, cell=4, tunnel=[tunnel()], buildings={"layer": layer(walls), "height": 8}
    ).model
    explanation, figure = explain(model.ground, model.buildings, row), Figure((6, 4))
    draw_line(figure, explanation)
    curve, chord, delta = figure.axes[0].lines[:3]
    (at_m, _), (on_chord_mm, on_curve_mm) = delta.get_data()
    assert on_chord_mm == pytest.approx(np.interp(at_m, *chord.get_data()))
    assert on_curve_mm == pytest.approx(np.interp(at_m, *curve.get_data()), abs=0.01)
    assert (on_curve_mm < on_chord_mm) == hogging
    assert figure.axes[0].yaxis_inverted()


def test_plot_over_an_earlier_one_is_the_same_as_a_fresh_one(street):
    ground, buildings = street.model.ground, street.model.buildings
    used = Figure((7, 5))
    for row in (1, 0, 4, 5):
        draw = partial(draw_line, explanation=explain(ground, buildings, row))
        assert rendered(draw, used) == rendered(draw, Figure(used.get_size_inches()))
        used.set_size_inches(6, 4)


def test_deflection_is_given_clear_of_the_curves(street):
    explanation, figure = explain(street.model.ground, street.model.buildings, 1), Figure((5, 3.5))
    rendered(partial(draw_line, explanation=explanation), figure)
    (label,) = figure.findobj(lambda one: isinstance(one, Text) and "Δ" in one.get_text())
    deflection_mm = explanation.governing.zones.deflection_mm[explanation.zone]
    assert label.get_text() == f"Δ = {deflection_mm:.2f} mm"
    box = label.get_window_extent()
    assert not box.overlaps(figure.axes[0].bbox)
    assert figure.bbox.contains(box.x1, box.y1)
