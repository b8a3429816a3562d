import math
import threading

import numpy as np
import pyogrio
import pytest
import shapely
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QLabel

from settlement_contours.engine import run as engine_run
from settlement_contours.engine.messages import InputError
from settlement_contours.engine.writers.staging import Staging
from settlement_contours.ui.running.on_map import release
from support.studies import CRS, EAST, NORTH

pytestmark = pytest.mark.usefixtures("no_report")

PEAK_MM = 1000 * 0.01 * math.pi * 9.5**2 / 4 / (math.sqrt(2 * math.pi) * 0.5 * 20)


def test_two_clicks_and_three_numbers_give_a_labelled_map(site, user, project):
    user.set_up()
    user.run()
    houses = user.result("buildings")
    assert houses.bldg_id.tolist() == ["H1", "H2", "H3", "H4", "H5"]
    assert houses.s_max_mm[0] == pytest.approx(PEAK_MM, abs=0.01)
    assert project.mapLayersByName("Settlement contours")[0].labelsEnabled()
    assert project.layerTreeRoot().findLayer(site.houses.id()).isVisible()
    assert "5 buildings" in user.panel.results.headlines.text()
    assert user.panel.iface.canvas.extent().contains(QgsPointXY(EAST, NORTH))


def test_a_missing_value_is_named_in_the_panels_words_until_it_is_given(site, user):
    tunnel = user.add("tunnel")
    user.fill(tunnel, axis_depth=20, k=0.5)
    user.click(user.panel.bar.run)
    user.wait()
    assert user.panel.bar.notice.text().startswith("Tunnel: volume_loss is missing")
    user.fill(tunnel, volume_loss=1)
    assert user.panel.bar.notice.text() == ""


def test_the_example_loads_and_runs_in_one_click(user, project):
    user.click(user.panel.setup.example)
    user.wait()
    assert user.panel.bar.notice.text() == ""
    assert user.result("buildings").category.nunique() >= 3
    assert not [n.text() for c in user.panel.setup.cards for n, _ in c.form.notices() if n.text()]


def test_filter_selection_and_unsaved_edits_are_what_is_run(site, user):
    _, buildings = user.set_up()
    site.houses.setSubsetString("ref != 'H2'")
    site.houses.startEditing()
    site.houses.addFeature(site.feature(site.houses, "Polygon((0 20, 8 20, 8 30, 0 20))", "N", 4))
    site.houses.changeAttributeValue(1, 1, 12.0)
    site.houses.selectByExpression("ref != 'H3'")
    user.click(buildings.form.lines["layer"].editor.selected)
    user.run()
    houses = user.result("buildings")
    assert dict(zip(houses.ref, houses.beam_h_m, strict=True)).items() >= {("H1", 12), ("N", 4)}
    assert houses.ref.tolist() == ["H1", "H4", "H5", "N"]
    site.houses.rollBack()


def test_a_change_marks_the_results_stale_and_a_second_run_replaces_them(site, user, project):
    tunnel, _ = user.set_up()
    user.run()
    count = len(project.mapLayers())
    user.fill(tunnel, volume_loss=2)
    assert "has changed" in user.panel.results.stale.text()
    user.run()
    assert user.panel.results.stale.text() == ""
    assert len(project.mapLayers()) == count
    assert user.result("buildings").s_max_mm[0] == pytest.approx(2 * PEAK_MM, abs=0.02)


def peaks_on_the_map(project):
    (raster,) = project.mapLayersByName("Settlement (mm)")
    (houses,) = project.mapLayersByName("Building damage category")
    sampled_mm, _ = raster.dataProvider().sample(QgsPointXY(EAST, NORTH), 1)
    greatest_mm = raster.dataProvider().bandStatistics(1).maximumValue
    return [sampled_mm, greatest_mm, houses.maximumValue(houses.fields().indexOf("s_max_mm"))]


def test_nothing_of_the_run_before_stays_on_show(site, user, project):
    tunnel, _ = user.set_up()
    for loss in (1, 2):
        user.fill(tunnel, volume_loss=loss)
        user.run()
        assert peaks_on_the_map(project) == pytest.approx([loss * PEAK_MM] * 3, abs=0.2)

    # Nor when it is Processing that writes to the folder.
    context, page = QgsProcessingContext(), user.panel.results
    context.setProject(project)
    given = {"DIAMETER": 9.5, "AXIS_DEPTH": 20, "VOLUME_LOSS": 3, "K": 0.5}
    parameters = {f"TUNNEL_{key}": value for key, value in given.items()} | {
        "TUNNEL": site.tunnel,
        "BUILDINGS": site.houses,
        "OUTPUT": str(user.panel.shown.folder),
    }
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("settlement:run_layers")
    assert algorithm.run(parameters, context, QgsProcessingFeedback())[1]
    assert peaks_on_the_map(project) == pytest.approx([3 * PEAK_MM] * 3, abs=0.2)
    assert f"{user.summary()['peaks']['settlement_mm']:.1f} mm" in page.headlines.text()
    assert "another run has replaced them" in page.stale.text()


def test_a_lidar_pair_alone_is_loaded_and_brought_into_view(user, project, tmp_path):
    head = f"ncols 20\nnrows 20\nxllcorner {EAST}\nyllcorner {NORTH}\ncellsize 1"
    overlay = user.add("overlay")
    for key, level_m in (("before", 5.0), ("after", 4.7)):
        path = tmp_path / f"{key}.asc"
        np.savetxt(path, np.full((20, 20), level_m), "%.1f", header=head, comments="")
        path.with_suffix(".prj").write_text(QgsCoordinateReferenceSystem(CRS).toWkt())
        project.addMapLayer(QgsRasterLayer(str(path), key))
        user.pick(overlay.form.lines[key].editor.combo, key)
    user.run()
    user.run()
    (change,) = project.mapLayersByName("overlay: observed change (mm)")
    assert project.layerTreeRoot().findLayer(change).isVisible()
    middle = QgsPointXY(EAST + 10, NORTH + 10)
    assert change.dataProvider().sample(middle, 1)[0] == pytest.approx(300, abs=0.01)
    assert user.panel.iface.canvas.extent().contains(middle)
    user.click(user.panel.results.buttons["layout"])
    assert len(user.panel.iface.designed) == 1


def test_a_layout_of_results_that_cannot_be_opened_says_so(site, user, project):
    user.set_up()
    user.run()
    release(user.panel.shown.folder, project)
    (user.panel.shown.folder / "settlement.tif").write_bytes(b"cut short")
    user.click(user.panel.results.buttons["layout"])
    assert user.panel.bar.notice.text().endswith("cannot be opened. Run the study again.")


def test_editing_an_input_marks_the_results_stale_and_a_mere_selection_does_not(site, user):
    user.set_up()
    user.run()
    site.houses.selectByIds([1])
    assert user.panel.results.stale.text() == ""
    site.houses.startEditing()
    site.houses.deleteFeature(1)
    assert "has changed" in user.panel.results.stale.text()
    site.houses.rollBack()


def test_layers_are_released_before_files_move_and_come_back_if_that_fails(
    site, user, project, monkeypatch
):
    user.set_up()
    user.run()
    names, seen = sorted(layer.name() for layer in project.mapLayers().values()), []

    def held_open(*_):
        seen.append(len(project.mapLayers()))
        raise InputError("held open")

    monkeypatch.setattr(Staging, "commit", held_open)
    user.click(user.panel.bar.run)
    user.wait()
    assert seen == [2]
    assert user.panel.bar.notice.text() == "held open"
    assert sorted(layer.name() for layer in project.mapLayers().values()) == names


@pytest.fixture
def held_up(monkeypatch):
    """The engine waits, deaf to Cancel, until it is let go."""
    arrived, let_go, work_out = threading.Event(), threading.Event(), engine_run.work_out

    def wait_then_work(*arguments):
        arrived.set()
        let_go.wait()
        return work_out(*arguments)

    monkeypatch.setattr(engine_run, "work_out", wait_then_work)
    yield arrived, let_go
    let_go.set()


def test_cancel_answers_while_the_engine_is_in_a_long_step(site, user, held_up, until):
    arrived, let_go = held_up
    user.set_up()
    user.click(user.panel.bar.run)
    until(arrived.is_set)
    user.click(user.panel.bar.cancel)
    user.wait()
    assert user.panel.bar.notice.text().startswith("Cancelled")
    assert user.panel.shown.folder is None
    let_go.set()
    user.run()


def test_a_run_never_lands_in_a_project_opened_meanwhile(site, user, project, held_up, until):
    arrived, let_go = held_up
    user.set_up()
    user.click(user.panel.bar.run)
    until(arrived.is_set)
    project.clear()
    let_go.set()
    until(lambda: not QgsApplication.taskManager().countActiveTasks())
    assert not project.mapLayers()
    assert user.panel.state.setup.last_run is None


def show_warning(user, words):
    user.click(next(show for note, show in user.panel.results.warnings if words in note.text()))


def test_a_warning_leads_to_its_features_but_never_changes_an_input_selection(site, user):
    site.houses.dataProvider().changeAttributeValues({2: {1: None}, 5: {1: None}})
    _, buildings = user.set_up()
    user.run()
    show_warning(user, "height")
    assert sorted(site.houses.selectedFeatureIds()) == [2, 5]
    assert user.panel.iface.canvas.center().x() == pytest.approx(EAST + 10, abs=0.01)
    show_warning(user, "height")
    assert user.panel.iface.canvas.center().x() == pytest.approx(EAST + 204, abs=0.01)

    site.houses.selectByIds([1, 5])
    user.panel.tabs.setCurrentIndex(0)
    user.click(buildings.form.lines["layer"].editor.selected)
    user.run()
    show_warning(user, "height")
    assert sorted(site.houses.selectedFeatureIds()) == [1, 5]


def test_the_results_buttons_reach_their_tools(site, user, desktop):
    user.set_up()
    user.run()
    buttons, canvas = user.panel.results.buttons, desktop.canvas
    user.click(buttons["inspect"])
    at = canvas.getCoordinateTransform().transform(QgsPointXY(EAST + 10, NORTH + 5))
    QTest.mouseClick(
        canvas.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(round(at.x()), round(at.y()))
    )
    assert any("H2" in label.text() for label in desktop.findChildren(QLabel))
    user.click(buttons["section"])
    assert type(canvas.mapTool()).__name__ == "SectionTool"
    assert buttons["section"].isChecked() and not buttons["inspect"].isChecked()
    user.click(buttons["layout"])
    assert len(desktop.designed) == 1


def test_cad_is_exported_again_with_other_settings(site, user, tmp_path):
    user.set_up()
    user.run()
    user.click(user.panel.results.buttons["cad"])
    dialog = user.panel.results.cad_dialog
    user.pick(dialog.form.lines["elevation"].editor.combo, "negative-m")
    dialog.folder.setFilePath(str(tmp_path / "cad"))
    user.click(dialog.export)
    user.wait()
    lines = pyogrio.read_dataframe(tmp_path / "cad" / "contours.shp")
    assert shapely.get_coordinates(lines.geometry, include_z=True)[:, 2].min() == -0.025
    drawn = set(pyogrio.read_dataframe(tmp_path / "cad" / "contours.dxf").Layer)
    assert "ALIGNMENT" in drawn and any(name.startswith("BUILDINGS") for name in drawn)


def test_back_analysis_is_shown_applied_and_run(site, user):
    rows = [(f"Point({x} 0)", 0.75 * PEAK_MM * math.exp(-(x**2) / 128)) for x in range(-20, 21, 4)]
    site.layer("Studs", "Point", "measured:double", rows)
    user.set_up()
    user.add("points")
    user.click(user.panel.setup.fit)
    user.wait()
    assert "volume loss 0.60%" in user.panel.fit_dialog.text.text()
    user.click(user.panel.fit_dialog.overall)
    user.wait()
    assert float(user.card("tunnel").form.lines["k"].editor.line.text()) == pytest.approx(0.4, 0.01)
    assert user.result("points").resid_mm.abs().max() < 0.05


def test_enter_applies_a_back_analysis_by_zone_where_there_are_zones(site, user, tmp_path):
    (tmp_path / "zones.csv").write_text("from,to,volume_loss\n0,60,1\n")
    rows = [
        (f"Point({x} {y})", loss * PEAK_MM * math.exp(-(x**2) / 200))
        for x in range(-20, 21, 4)
        for y, loss in ((-30, 2), (30, 0.5))
    ]
    site.layer("Studs", "Point", "measured:double", rows)
    tunnel, _ = user.set_up()
    user.fill(tunnel, zones=tmp_path / "zones.csv")
    user.add("points")
    user.click(user.panel.setup.fit)
    user.wait()
    QTest.keyClick(user.panel.fit_dialog, Qt.Key.Key_Return)
    user.wait()
    assert user.result("points").resid_mm.abs().max() < 0.1


def test_a_scenario_made_in_the_panel_is_run(site, user):
    user.set_up()
    form = user.add("scenario").form
    user.type(form.name, "half")
    user.type(form.rows[0].editor.line, 0.5)
    user.run()
    cases = user.result("scenarios").set_index(["scenario", "building"]).s_max_mm
    assert cases["half", "H1"] == pytest.approx(PEAK_MM / 2, abs=0.01)
