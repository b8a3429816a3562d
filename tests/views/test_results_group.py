import os
import shutil
from pathlib import Path

import pytest
from qgis.core import QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtTest import QSignalSpy

from settlement_contours import InputError
from settlement_contours.engine.writers.manifest import edited_files
from settlement_contours.ui.results_group import load_results, release_results
from support.studies import tunnel


def open_files(folder):
    links = [Path(os.path.realpath(link)) for link in Path("/proc/self/fd").iterdir()]
    return {link.name for link in links if link.is_relative_to(folder.resolve())}


def ticks(group):
    return {node.name(): node.itemVisibilityChecked() for node in group.children()}


def test_group_shows_the_main_layers_and_holds_the_rest_switched_off(folder, project):
    group = load_results(folder, project)
    assert project.layerTreeRoot().children() == [group]
    assert [name for name, on in ticks(group).items() if on] == [
        "Tunnels",
        "Settlement contours",
        "Building damage category, single walls",
        "Building damage category",
        "Settlement (mm)",
    ]
    assert {"Hogging and sagging zones", "Settlement bands (mm)"} < set(ticks(group))


def test_mixed_buildings_are_all_there_with_one_legend_entry_a_class(folder, project):
    load_results(folder, project)
    halves = [x for x in project.mapLayers().values() if x.name().startswith("Building")]
    assert sorted(len(list(half.getFeatures())) for half in halves) == [1, 5]
    for half in halves:
        labels = [item.label() for item in half.renderer().legendSymbolItems()]
        assert len(labels) == len(set(labels)) == 8


def test_second_load_takes_the_place_of_the_first_and_keeps_what_the_user_did(folder, project):
    root = project.layerTreeRoot()
    group = load_results(folder, project)
    root.insertGroup(0, "Above")
    notes = project.addMapLayer(QgsVectorLayer("Point", "Notes", "memory"), False)
    group.addLayer(notes)
    root.findLayer(project.mapLayersByName("Tunnels")[0]).setItemVisibilityChecked(False)
    before, count = ticks(group), project.count()

    release_results(folder, project)
    assert list(project.mapLayers().values()) == [notes]
    group = load_results(folder / ".." / folder.name, project)
    assert [node.name() for node in root.children()] == ["Above", group.name()]
    assert (ticks(group), project.count()) == (before, count)


@pytest.mark.parametrize("moment", ["renderStarting", "mapCanvasRefreshed"])
def test_release_closes_every_file_even_those_the_user_opened(folder, project, desktop, moment):
    load_results(folder, project)
    project.addMapLayer(QgsVectorLayer(str(folder / "cad" / "contours.shp"), "Mine"))
    project.addMapLayer(QgsRasterLayer(str(folder / "settlement.tif"), "Mine too"))
    desktop.canvas.setPreviewJobsEnabled(True)
    desktop.canvas.setLayers(list(project.mapLayers().values()))
    desktop.canvas.refresh()
    assert QSignalSpy(getattr(desktop.canvas, moment)).wait(30_000)
    assert {"results.gpkg", "settlement.tif", "contours.shp"} <= open_files(folder)
    release_results(folder, project)
    assert open_files(folder) == set()
    assert project.count() == 0


def test_release_leaves_other_results_and_the_users_files_alone(street, folder, project):
    shutil.copy(folder / "results.gpkg", folder / "mine.gpkg")
    project.addMapLayer(QgsVectorLayer(f"{folder / 'mine.gpkg'}|layername=contours", "Mine"))
    load_results(street.folder, project)
    kept = set(project.mapLayers())
    load_results(folder, project)
    release_results(folder, project)
    assert set(project.mapLayers()) == kept


def test_looking_at_the_results_is_not_editing_them(folder, project, desktop):
    load_results(folder, project)
    project.mapLayersByName("Settlement (mm)")[0].dataProvider().bandStatistics(1)
    desktop.canvas.setLayers(list(project.mapLayers().values()))
    desktop.canvas.refresh()
    desktop.canvas.waitWhileRendering()
    assert edited_files(folder) == []
    release_results(folder, project)
    assert edited_files(folder) == []


def test_unsaved_edits_are_saved_so_that_the_run_keeps_a_copy(folder, project):
    load_results(folder, project)
    (contours,) = project.mapLayersByName("Settlement contours")
    contours.startEditing()
    contours.deleteFeature(1)
    release_results(folder, project)
    assert edited_files(folder) == ["results.gpkg"]


def test_group_is_found_after_project_and_results_move_together(folder, project, tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    load_results(folder.rename(home / "out"), project)
    project.write(str(home / "job.qgs"))
    project.clear()
    away = home.rename(tmp_path / "away")
    project.read(str(away / "job.qgs"))
    release_results(away / "out", project)
    group = load_results(away / "out", project)
    assert project.layerTreeRoot().children() == [group]


def test_scenarios_are_subgroups_that_start_off_and_go_with_the_rest(run, tmp_path, project):
    results = run(
        tmp_path,
        cell=2,
        tunnel=[tunnel(((0, -40), (0, 40)))],
        scenario=[{"name": "raised", "tunnel": {"raise_by": 3}}],
    )
    load_results(results.folder, project)
    group = load_results(results.folder, project)
    (scenarios,) = group.findGroups()
    (raised,) = scenarios.findGroups()
    assert (raised.name(), raised.isVisible()) == ("raised", False)
    assert "scenarios/raised" in raised.findLayers()[0].layer().source()
    assert ticks(group)["Settlement envelope (mm)"] is False
    release_results(results.folder, project)
    assert (group.children(), open_files(results.folder)) == ([], set())


def test_scenarios_show_one_at_a_time_and_unlike_the_design(run, tmp_path, project):
    scenarios = [{"name": name, "tunnel": {"raise_by": 3}} for name in "ab"]
    results = run(tmp_path, cell=2, tunnel=[tunnel(((0, -40), (0, 40)))], scenario=scenarios)
    (holder,) = load_results(results.folder, project).findGroups()
    assert holder.checkedLayers() == []
    for subgroup in holder.findGroups():
        subgroup.setItemVisibilityChecked(True)
    (shown,), (design,) = holder.checkedLayers(), project.mapLayersByName("Settlement contours")
    assert shown.name() == "b, Settlement contours"
    majors = [one.renderer().rootRule().children()[0].symbol() for one in (shown, design)]
    assert majors[0].color() != majors[1].color()


def test_hazard_that_was_off_comes_on_when_it_is_the_only_one(run, tmp_path, project):
    for keys in ({}, {"volume_loss": None, "k": None}):
        release_results(tmp_path / "out", project)
        bore = tunnel(((0, -40), (0, 40)), **keys)
        results = run(tmp_path, cell=2, tunnel=[bore], vibration={"model": "ncc-upper"})
        assert ticks(load_results(results.folder, project))["Vibration contours"] == bool(keys)


def test_vibration_is_shown_where_there_is_no_settlement(run, tmp_path, project):
    bore = tunnel(((0, -40), (0, 40)), volume_loss=None, k=None)
    results = run(tmp_path, tunnel=[bore], vibration={"model": "ncc-upper"})
    shown = {layer.name() for layer in load_results(results.folder, project).checkedLayers()}
    assert {"Vibration contours", "Peak particle velocity (mm/s)"} <= shown


def test_unreadable_results_say_so_and_add_nothing(folder, project, tmp_path):
    with pytest.raises(InputError, match="holds no results"):
        load_results(tmp_path, project)
    (folder / "settlement.tif").write_bytes(b"cut short")
    with pytest.raises(InputError, match=r"settlement\.tif cannot be opened"):
        load_results(folder, project)
    assert project.layerTreeRoot().children() == []
