import gc
import json
import math
import re
import shutil
import weakref
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsRasterLayer,
)
from qgis.gui import QgsGui, QgsProcessingGui

from settlement_contours.engine.study.sections import GENERAL, SECTIONS
from settlement_contours.ui.algorithms.base import Call
from settlement_contours.ui.algorithms.keys import read_section
from settlement_contours.ui.algorithms.provider import ALGORITHMS
from support import ROOT, shared
from support.studies import EAST, NORTH, layer, tunnel, write_study

PEAK_MM = 1000 * 0.01 * math.pi * 9.5**2 / 4 / (math.sqrt(2 * math.pi) * 0.5 * 20)
DESIGN = {
    "TUNNEL_DIAMETER_FIELD": "DIA",
    "TUNNEL_AXIS_DEPTH": 20,
    "TUNNEL_VOLUME_LOSS": 1,
    "TUNNEL_K": 0.5,
}


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings = []

    def pushWarning(self, text):
        self.warnings.append(text)


@pytest.fixture
def run(plugin, qgis_processing, tmp_path):
    import processing

    def run(name, feedback=None, **parameters):
        parameters = {"OUTPUT": str(tmp_path / "out"), "REPORT": False} | parameters
        return processing.run(f"settlement:{name}", parameters, feedback=feedback)

    return run


@pytest.fixture
def layers(site):
    return {"TUNNEL": site.tunnel, "BUILDINGS": site.houses} | DESIGN


def read(output):
    path, _, name = output.partition("|layername=")
    return pyogrio.read_dataframe(path, layer=name or None)


def test_layers_give_the_closed_form_trough_and_every_building(run, layers, site):
    shaft = site.layer("Shaft", "Point", "depth:double", [("Point(300 0)", 30.0)])
    outputs = run("run_layers", **layers, SHAFT=shaft, SHAFT_DIAMETER=10, BUILDINGS_ID_FIELD="ref")
    houses = read(outputs["ASSESSED"])
    assert houses.bldg_id.tolist() == ["H1", "H2", "H3", "H4", "H5"]
    assert houses.s_max_mm[0] == pytest.approx(PEAK_MM, abs=0.01)
    assert QgsRasterLayer(outputs["SETTLEMENT"]).bandCount() == 3


def test_ten_runs_on_worker_threads_replace_one_group_without_a_crash(
    plugin, project, tmp_path, until
):
    houses = layer([shapely.box(0, 0, 9, 9)]).to_crs(4326)
    study = write_study(tmp_path, tunnel=[tunnel(((0, -50), (0, 50)))], buildings={"layer": houses})
    parameters = {"STUDY": str(study), "OUTPUT": str(tmp_path / "out"), "REPORT": False}
    algorithm = QgsApplication.processingRegistry().algorithmById("settlement:run_study")
    ends, counts = [], set()
    for number in range(1, 11):
        context, log = QgsProcessingContext(), Log()
        context.setProject(project)
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
        task.executed.connect(lambda succeeded, _: ends.append(succeeded))
        QgsApplication.taskManager().addTask(task)
        until(lambda number=number: len(ends) == number)
        counts.add(len(project.mapLayers()))
    assert ends == [True] * 10
    assert len(project.layerTreeRoot().findGroups()) == 1
    assert len(counts) == 1 and counts != {0}


def test_a_broken_outline_is_assessed_and_warned_of_not_dropped(run, layers, site):
    bow_tie = site.feature(site.houses, "Polygon((0 20, 8 30, 8 20, 0 30, 0 20))", "H6", 6.0)
    site.houses.dataProvider().addFeatures([bow_tie])
    log = Log()
    houses = read(run("run_layers", log, **layers)["ASSESSED"])
    assert len(houses) == 6
    assert "repaired" in houses["flags"][5]
    assert any("Footprints" in text for text in log.warnings)


def test_only_selected_features_are_used_and_an_empty_selection_is_refused(run, layers, site):
    layers["BUILDINGS"] = QgsProcessingFeatureSourceDefinition(site.houses.id(), True)
    with pytest.raises(QgsProcessingException, match="has no features"):
        run("run_layers", **layers)
    site.houses.selectByExpression("ref in ('H2', 'H4')")
    assert sorted(read(run("run_layers", **layers)["ASSESSED"]).ref) == ["H2", "H4"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"TUNNEL_VOLUME_LOSS": None}, "volume_loss is missing"),
        ({"TUNNEL_VOLUME_LOSS": 75}, "It is in percent"),
        ({"TUNNEL_DIAMETER": 6}, "given twice"),
        ({"TUNNEL": None}, "layer is missing"),
        ({"DRAWDOWN_SOIL": [4, 0.5, 3]}, "for every row"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(run, layers, tmp_path, change, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("run_layers", **layers | change)
    assert not (tmp_path / "out" / "results.gpkg").exists()


def test_a_cancelled_run_leaves_earlier_results(run, layers):
    summary = Path(run("run_layers", **layers)["SUMMARY"])
    before, log = summary.read_bytes(), Log()
    log.cancel()
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("run_layers", log, **layers | {"TUNNEL_VOLUME_LOSS": 2})
    assert summary.read_bytes() == before


def test_results_are_never_written_over_an_input_layer(run, layers):
    layers["BUILDINGS"] = run("run_layers", **layers)["ASSESSED"]
    with pytest.raises(QgsProcessingException, match="is an input"):
        run("run_layers", **layers)


def test_soil_rows_reach_the_drawdown(run, site, tmp_path):
    well = site.layer("Well", "Point", "", [("Point(0 0)",)])
    cone = {"DRAWDOWN_AT_WALL": 2, "DRAWDOWN_RADIUS": 40, "DRAWDOWN_DIAMETER": 10}
    soil = ["4", "0.5", 2, 0.25]
    out = run("raster", DRAWDOWN=well, DRAWDOWN_SOIL=soil, **cone, OUTPUT=str(tmp_path / "a.tif"))
    assert out["PEAK_MM"] == pytest.approx(9.81 * 2 * (4 * 0.5 + 2 * 0.25), rel=1e-4)


def test_the_projects_datum_transformation_moves_the_buildings(run, site, layers, project):
    other = "+proj=tmerc +lat_0=0 +lon_0=173 +k=0.9996 +x_0=1600000 +y_0=10000000 +ellps=intl"
    site.houses.setCrs(QgsCoordinateReferenceSystem.fromProj(other))
    context = project.transformContext()
    context.addCoordinateOperation(site.houses.crs(), site.tunnel.crs(), "+proj=affine +xoff=3")
    project.setTransformContext(context)
    houses = read(run("run_layers", **layers)["ASSESSED"])
    assert houses.geometry[0].bounds[:2] == pytest.approx((EAST - 4 + 3, NORTH), abs=1e-6)


def test_a_curved_alignment_is_followed_to_a_millimetre(run, site, tmp_path):
    arc = [("CircularString(-300 0, 0 300, 300 0)", 9.5)]
    run("run_layers", TUNNEL=site.layer("Arc", "CircularString", "DIA:double", arc), **DESIGN)
    axis = read(f"{tmp_path}/out/results.gpkg|layername=tunnels").geometry[0]
    assert axis.distance(shapely.Point(EAST, NORTH)) == pytest.approx(300, abs=0.001)


def test_the_steps_chain_in_a_model_from_layers_to_cad(plugin, project, site, tmp_path):
    given = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm("steps")
    steps = {
        "raster": DESIGN | {"TUNNEL": site.tunnel.id()},
        "contours": {"INPUT": given.fromChildOutput("raster", "OUTPUT"), "INTERVAL": 10},
        "export_cad": {
            "INPUT": given.fromChildOutput("contours", "OUTPUT"),
            "CAD_ELEVATION": "negative-m",
        },
    }
    for name, parameters in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"settlement:{name}")
        child.setChildId(name)
        for key, value in parameters.items():
            source = value if isinstance(value, given) else given.fromStaticValue(value)
            child.addParameterSources(key, [source])
        model.addChildAlgorithm(child)
    context = QgsProcessingContext()
    context.setProject(project)
    outputs, succeeded = model.run({}, context, Log())
    assert succeeded
    lines = read(outputs["CHILD_RESULTS"]["export_cad"]["SHAPEFILE"])
    assert sorted(lines.level_mm) == [1, 10, 20]
    heights = shapely.get_coordinates(lines.geometry, include_z=True)[:, 2]
    assert set(heights) == {-0.001, -0.01, -0.02}


def test_the_assessment_step_matches_the_whole_job(run, layers, site):
    site.houses.dataProvider().addFeatures([site.feature(site.houses, "", "H6", None)])
    whole = read(run("run_layers", **layers)["ASSESSED"])
    step = run("assess_buildings", **layers, OUTPUT="memory:", ZONES="memory:")
    *assessed, shapeless = step["OUTPUT"].getFeatures()
    assert [feature["strain_pct"] for feature in assessed] == whole.strain_pct[:5].tolist()
    assert str(shapeless["category"]) in ("NULL", "None")
    assert step["ZONES"].featureCount() > 0
    assert step["OUTPUT"].crs() == site.houses.crs()


@pytest.mark.parametrize("volume_loss", [1, None])
def test_a_run_leaves_no_context_to_the_garbage_collector(plugin, project, layers, volume_loss):
    """It would be deleted on whichever thread next collects, which crashes QGIS."""
    context = QgsProcessingContext()
    context.setProject(project)
    alive, algorithm = weakref.ref(context), plugin.provider.algorithm("raster")
    parameters = layers | {"TUNNEL_VOLUME_LOSS": volume_loss, "OUTPUT": "TEMPORARY_OUTPUT"}
    gc.disable()
    try:
        assert algorithm.run(parameters, context, Log())[1] == bool(volume_loss)
        del context
        before = alive() is None
        gc.collect()
        assert before == (alive() is None)  # QGIS itself keeps a failed run's for good
    finally:
        gc.enable()


def test_steps_are_styled_as_they_load(plugin, project, layers):
    context = QgsProcessingContext()
    context.setProject(project)

    def loaded(name, parameters):
        output = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
        outputs, _ = plugin.provider.algorithm(name).run(
            parameters | {"OUTPUT": output}, context, Log()
        )
        gc.collect()
        made = QgsProcessingUtils.mapLayerFromString(outputs["OUTPUT"], context)
        styler = context.layerToLoadOnCompletionDetails(outputs["OUTPUT"]).postProcessor()
        styler.postProcessLayer(made, context, None)
        return made

    raster = loaded("raster", layers)
    assert raster.renderer().type() == "singlebandpseudocolor"
    assert loaded("contours", {"INPUT": raster}).labelsEnabled()
    assert loaded("assess_buildings", layers).renderer().type() == "RuleRenderer"


@pytest.mark.parametrize("dialog", ["Standard", "Batch", "Modeler"])
def test_an_untouched_dialog_gives_no_key_a_value(plugin, project, dialog):
    """A widget's own default, such as 0 or the first choice, must never reach the engine."""
    context, given = QgsProcessingContext(), {}
    context.setProject(project)
    kind = getattr(QgsProcessingGui.WidgetType, dialog)
    for algorithm in (a for a in plugin.provider.algorithms() if a.name() != "contours"):
        values = {}
        for definition in algorithm.parameterDefinitions():
            wrapper = QgsGui.processingGuiRegistry().createParameterWidgetWrapper(definition, kind)
            if wrapper and not definition.isDestination():
                widget = wrapper.createWrappedWidget(context)
                values[definition.name()] = wrapper.parameterValue()
                del widget
        call = Call(algorithm, values, context, Log())
        for section in (GENERAL, *SECTIONS.values()):
            given |= read_section(call, section)
    assert given == {}


def test_cad_export_refuses_degrees(run, site):
    lines = site.layer("c", "LineString", "level_mm:double", [], "EPSG:4326")
    with pytest.raises(QgsProcessingException, match="in degrees"):
        run("export_cad", INPUT=lines)


def test_fit_recovers_the_values_behind_the_readings(run, layers, site, tmp_path):
    rows = [
        (f"Point({x} 0)", 0.6 * PEAK_MM * 1.25 * math.exp(-(x**2) / 128)) for x in range(-20, 21, 4)
    ]
    studs = site.layer("Studs", "Point", "mm:double", rows)
    path = tmp_path / "fit.json"
    fit = run("fit", **layers, POINTS=studs, POINTS_MEASURED_FIELD="mm", OUTPUT=str(path))
    assert (fit["VOLUME_LOSS"], fit["K"]) == pytest.approx((0.6, 0.4), abs=0.005)
    assert json.loads(path.read_text())["k"] == fit["K"]


def test_vibration_needs_no_volume_loss_and_reports_no_settlement(run, site):
    outputs = run(
        "vibration",
        TUNNEL=site.tunnel,
        TUNNEL_AXIS_DEPTH=20,
        BUILDINGS=site.houses,
        VIBRATION_MODEL="power-law",
        VIBRATION_SOURCE_PPV=40,
        VIBRATION_EXPONENT=1,
    )
    houses = read(outputs["ASSESSED"])
    assert houses.ppv_mm_s[0] == pytest.approx(40 / 20)
    assert "s_max_mm" not in houses
    assert QgsRasterLayer(outputs["VIBRATION"]).isValid()


def test_overlay_gives_a_building_the_class_under_it(run, site):
    patch = [("Polygon((-5 -5, 5 -5, 5 5, -5 5, -5 -5))", "severe")]
    zones = site.layer("Land", "Polygon", "class:string", patch)
    outputs = run(
        "overlay",
        OVERLAY=zones,
        OVERLAY_NAME="land",
        OVERLAY_FIELD="class",
        BUILDINGS=site.houses,
    )
    houses = read(outputs["ASSESSED"])
    assert np.flatnonzero((houses == "severe").any(axis=1)).tolist() == [0]


def test_liquefaction_takes_events_as_rows(run, site):
    sounding = str(shared("data/cpt/standard_1.csv"))
    holes = site.layer("CPT", "Point", "file:string", [("Point(0 0)", sounding)])
    outputs = run(
        "liquefaction",
        LIQUEFACTION=holes,
        LIQUEFACTION_EVENTS_ROWS=["small", 0.1, 6, "large", 0.4, 7.5],
        LIQUEFACTION_WATER_DEPTH=1,
    )
    small, large = read(outputs["SOUNDINGS"]).set_index("event").total_mm[["small", "large"]]
    assert small < large


def test_liquefaction_takes_a_folder_of_soundings(run, tmp_path):
    (tmp_path / "cpt").mkdir()
    for name in ("ALC015", "ALC016"):
        shutil.copy(shared(f"data/cpt/alameda/{name}.txt"), tmp_path / "cpt")
    outputs = run(
        "liquefaction",
        LIQUEFACTION_SOUNDINGS=str(tmp_path / "cpt"),
        LIQUEFACTION_EVENTS="canterbury",
    )
    assert set(read(outputs["SOUNDINGS"]).sounding) == {"ALC015", "ALC016"}


def test_every_published_id_and_parameter_is_still_there(plugin):
    """docs/processing.md is the promise: models and scripts rely on these names."""
    page = (ROOT / "docs" / "processing.md").read_text(encoding="utf-8")
    algorithms = plugin.provider.algorithms()
    assert len(algorithms) == len(ALGORITHMS)
    assert {one.id() for one in algorithms} == set(re.findall(r"`(settlement:\w+)`", page))
    names = {
        definition.name()
        for one in algorithms
        for definition in (*one.parameterDefinitions(), *one.outputDefinitions())
    }
    assert set(re.findall(r"`([A-Z][A-Z0-9_]*)`", page)) <= names
    assert all(len(one.shortHelpString()) > 100 for one in algorithms)
