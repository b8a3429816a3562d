import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pyogrio
import pytest
import shapely
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

import settlement_contours
from settlement_contours.engine.messages import InputError
from settlement_contours.engine.study.loading import read_document
from settlement_contours.ui.setup.document import ProjectLayer, copied
from settlement_contours.ui.setup.stored import ENTRY
from support.studies import layer, tunnel, write_study

pytestmark = pytest.mark.usefixtures("no_report")

SAMPLE = Path(__file__).parent / "samples" / "setup_version_1.json"


@pytest.fixture
def study(tmp_path):
    folder = tmp_path / "job"
    houses = layer([shapely.box(x, 0, x + 8, 9) for x in (-4, 8, 20)], height=[5.0, 6, 7])
    bore = tunnel(((0, -50), (0, 50)), zones="zones.csv")
    path = write_study(folder, tunnel=[bore], buildings={"layer": houses})
    (folder / "zones.csv").write_text("from,to,volume_loss\n0,50,2\n")
    return path


def reopen(project, path):
    assert project.write(str(path))
    project.clear()
    assert project.read(str(path))


def test_a_set_up_stored_by_version_1_always_opens(user, project, tmp_path):
    project.setFileName(str(tmp_path / "old.qgs"))
    project.writeEntry(*ENTRY, SAMPLE.read_text())
    project.readProject.emit(QDomDocument())
    study = user.panel.state.study
    assert study["tunnel"][0]["zones"] == str(tmp_path / "zones.csv")
    assert study["buildings"] == {"layer": ProjectLayer("houses_1", "", True), "protected": True}
    assert user.panel.state.output == tmp_path / "results"
    assert user.card("tunnel").form.lines["k"].editor.line.text() == "0.5"
    assert user.card("scenario").form.rows[0].editor.line.text() == "3"


@pytest.mark.parametrize(
    ("stored", "said"), [('{"version": 2, "new": 1}', "Update"), ('{"version": 1', "damaged")]
)
def test_a_set_up_that_cannot_be_read_is_refused_and_kept(user, project, tmp_path, stored, said):
    project.writeEntry(*ENTRY, stored)
    reopen(project, tmp_path / "later.qgz")
    assert said in user.panel.setup.refusal.text()
    assert not user.panel.setup.adders["tunnel"].isEnabled()
    reopen(project, tmp_path / "again.qgz")
    assert project.readEntry(*ENTRY)[0] == stored


def test_a_project_that_never_used_the_panel_is_left_alone(panel, project, tmp_path):
    reopen(project, tmp_path / "plain.qgz")
    assert project.readEntry(*ENTRY) == ("", False)


def test_paths_follow_save_as_and_a_moved_folder(user, project, study, tmp_path):
    user.panel.menu.import_from(study)
    before = copied(user.panel.state.study)
    reopen(project, study.parent / "site.qgz")
    reopen(project, tmp_path / "elsewhere.qgz")
    assert user.panel.state.study == before
    project.clear()
    shutil.move(study.parent, tmp_path / "moved")
    project.read(str(tmp_path / "moved" / "site.qgz"))
    assert user.panel.state.study["tunnel"][0]["zones"] == str(tmp_path / "moved" / "zones.csv")


def test_the_model_is_rebuilt_after_reopening_only_while_its_inputs_match(user, project, study):
    user.panel.menu.import_from(study)
    user.run()
    user.fill(user.card("tunnel"), axis_depth=30)  # not run, so not what the results show
    reopen(project, study.parent / "site.qgz")
    assert user.panel.shown.model().study.one("tunnel")["axis_depth"] == 20

    reopen(project, study.parent / "site.qgz")
    houses = project.mapLayer(user.panel.state.study["buildings"]["layer"].id)
    houses.startEditing()
    houses.changeAttributeValue(1, houses.fields().indexOf("height"), 9.0)
    assert user.panel.shown.model() is None
    houses.rollBack()
    (study.parent / "zones.csv").write_text("from,to,volume_loss\n0,50,3\n")
    assert user.panel.shown.model() is None


def test_results_replaced_from_elsewhere_are_not_explained_by_the_old_model(user, study):
    user.panel.menu.import_from(study)
    user.run()
    settlement_contours.run(settlement_contours.load_study(study), user.panel.shown.folder)
    user.panel.results.refresh()
    assert user.panel.shown.model() is None
    assert "another run" in user.panel.results.stale.text()


def test_an_export_gives_the_same_result_on_the_command_line(site, user, project, tmp_path):
    arc = [("CircularStringM(0 -60 0, 8 0 1, 0 60 2)", 9.5)]
    project.removeMapLayer(site.tunnel)
    site.layer("Route", "CircularStringM", "DIA:double", arc)
    project.removeMapLayer(site.houses)
    layer([shapely.box(x, 0, x + 8, 9) for x in range(-20, 40, 10)], height=range(5, 11)).to_file(
        tmp_path / "houses.gpkg"
    )
    houses = project.addMapLayer(QgsVectorLayer(str(tmp_path / "houses.gpkg"), "houses"))
    houses.setSubsetString("height > 5")
    houses.startEditing()
    houses.changeAttributeValue(3, 1, 30)
    houses.selectByIds([2, 3, 5])
    _, buildings = user.set_up()
    user.click(buildings.form.lines["layer"].editor.selected)
    user.pick(buildings.form.lines["id"].editor.combo, "fid")
    user.run()
    assert any("M values" in text for text in user.summary()["warnings"])

    (tmp_path / "sent").mkdir()
    user.panel.menu.export_to(tmp_path / "sent" / "study.toml")
    houses.rollBack()
    shutil.move(tmp_path / "sent", tmp_path / "received")
    study = settlement_contours.load_study(tmp_path / "received" / "study.toml")
    settlement_contours.run(study, tmp_path / "out", report=False)
    there = pyogrio.read_dataframe(tmp_path / "out" / "results.gpkg", layer="buildings")
    there = there.drop(columns="saved_fid")  # the copy's own id
    pd.testing.assert_frame_equal(there, user.result("buildings"), check_exact=True)
    assert (there.bldg_id.tolist(), there.height.tolist()) == ([2, 3, 5], [6, 30, 9])


def test_a_plain_geopackage_is_exported_as_its_path_even_where_its_id_is_used(site, user, tmp_path):
    site.project.removeMapLayer(site.houses)
    built = pd.to_datetime(["2020-01-02 03:04:05", None])
    houses = layer([shapely.box(x, 0, x + 8, 9) for x in (0, 10)], height=[5, 6], built=built)
    houses.to_file(tmp_path / "houses.gpkg")
    site.project.addMapLayer(QgsVectorLayer(str(tmp_path / "houses.gpkg"), "houses"))
    _, buildings = user.set_up()
    user.pick(buildings.form.lines["id"].editor.combo, "fid")
    user.run()
    user.panel.menu.export_to(tmp_path / "study.toml")
    assert '"houses.gpkg"' in (tmp_path / "study.toml").read_text()
    study = settlement_contours.load_study(tmp_path / "study.toml")
    settlement_contours.run(study, tmp_path / "out", report=False)
    there = pyogrio.read_dataframe(tmp_path / "out" / "results.gpkg", layer="buildings")
    pd.testing.assert_frame_equal(there, user.result("buildings"), check_exact=True)


def test_import_then_export_loses_no_key(user, study):
    study.write_text(
        study.read_text()
        + r"""
        title = "Quotes \" and \u005c and Māori"
        ground_level = "dem.tif"
        from_the_future = { a = [1, 2] }
        shaft = [{ layer = "shafts.csv", curve = ["new-bowers", "own.csv"], depth = "18+945" }]
        drawdown = [{ raster = "d.tif|band=2", soil = [{ thickness = 4 }], thickness = "terrain" }]
        liquefaction = { soundings = ["cpt/*.txt", "one.gef"], events = "canterbury", c_fc = 0 }
        overlay = [{ name = "land", layer = "a.dxf|layername=x", order = ["none", "bad"] }]
        [[scenario]]
        name = "both"
        interval = 2
        tunnel = [{ zones = "" }, { name = "tunnel", profile = "high.csv" }]
        """,
        encoding="utf-8",
    )
    user.panel.menu.import_from(study)
    assert "from_the_future" in user.card("").form.strangers.text()
    user.type(user.card("scenario").form.name, "both")
    user.panel.menu.export_to(study.with_name("again.toml"))
    assert read_document(study.with_name("again.toml")) == read_document(study)
    assert tomllib.loads(study.with_name("again.toml").read_text("utf-8")) == read_document(study)


def test_importing_twice_adds_each_layer_once(user, project, study):
    user.panel.menu.import_from(study)
    user.panel.menu.import_from(study)
    assert len(project.mapLayers()) == 2


def test_a_later_study_file_is_refused_and_the_set_up_kept(site, user, tmp_path):
    user.set_up()
    before = copied(user.panel.state.study)
    with pytest.raises(InputError, match="Update"):
        user.panel.menu.import_from(write_study(tmp_path, version=2))
    assert user.panel.state.study == before
