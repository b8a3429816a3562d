"""The results opened as a colleague would open them, with no plugin."""

import sqlite3
from contextlib import closing

import pytest
import shapely
from qgis.core import (
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRasterLayer,
    QgsRectangle,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor

from settlement_contours.engine.palette import CATEGORY_COLOURS, CLASH_COLOUR, Ramp
from settlement_contours.engine.results import Results
from settlement_contours.engine.writers.styles import write_styles
from settlement_contours.ui.results_group import load_results
from support import shared
from support.studies import EAST, NORTH, layer, tunnel

pytestmark = pytest.mark.usefixtures("qgis_app")


def opened(results, name):
    return QgsVectorLayer(f"{results.folder / 'results.gpkg'}|layername={name}", name, "ogr")


def drawn(map_layer, x, y, reach):
    settings, x, y = QgsMapSettings(), EAST + x, NORTH + y
    settings.setLayers([map_layer])
    settings.setBackgroundColor(QColor(0, 0, 0, 0))
    settings.setOutputSize(QSize(400, 400))
    settings.setExtent(QgsRectangle(x - reach, y - reach, x + reach, y + reach))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job


def colour_at(map_layer, x, y):
    return drawn(map_layer, x, y, 5).renderedImage().pixelColor(200, 200)


def legends(map_layer):
    """Each feature, with the legend entries that draw it."""
    renderer, context = map_layer.renderer().clone(), QgsRenderContext()
    context.expressionContext().appendScope(QgsExpressionContextUtils.layerScope(map_layer))
    labels = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    renderer.startRender(context, map_layer.fields())
    found = []
    for feature in map_layer.getFeatures():
        context.expressionContext().setFeature(feature)
        keys = renderer.legendKeysForFeature(feature, context)
        found.append((feature, {labels[key] for key in keys if key in labels}))
    renderer.stopRender(context)
    return found


def test_raster_is_clear_below_1_mm_and_translucent_above(street):
    raster = QgsRasterLayer(str(street.folder / "settlement.tif"))
    # The trough is 56.6 mm deep and i is 10 m, so it passes 1 mm at 28.4 m.
    assert colour_at(raster, 30, 0).alpha() == 0
    assert 100 < colour_at(raster, 27, 0).alpha() < 200
    assert colour_at(raster, 0, 0).lightness() < colour_at(raster, 27, 0).lightness()


def test_every_building_is_drawn_as_its_category_or_as_a_clash(street):
    for feature, labels in legends(opened(street, "buildings")):
        clash = feature["ref"] == "piled"
        assert labels == {
            "Clash with a bore" if clash else f"{feature['category']} {feature['damage']}"
        }


def test_footprints_and_walls_of_one_layer_both_take_their_colour(street):
    category = {f["ref"]: f["category"] for f in opened(street, "buildings").getFeatures()}
    footprints = opened(street, "buildings|geometrytype=Polygon")
    walls = opened(street, "buildings|geometrytype=LineString")
    assert colour_at(footprints, 12, 6).name() == CATEGORY_COLOURS[category["<b>hog</b> $1$"]]
    assert colour_at(walls, -20, 0).name() == CATEGORY_COLOURS[category["wall"]]
    hatched = drawn(footprints, 0, -24, 5).renderedImage()
    assert CLASH_COLOUR in {hatched.pixelColor(x, 200).name() for x in range(400)}


def test_nothing_shows_through_a_building_of_category_0(street):
    assert colour_at(opened(street, "buildings|geometrytype=Polygon"), 76, 6).alpha() == 255


def test_worse_building_is_not_hidden_by_one_that_overlaps_it(street):
    category = {f["ref"]: f["category"] for f in opened(street, "buildings").getFeatures()}
    assert category["shed"] < category["<b>hog</b> $1$"]
    footprints = opened(street, "buildings|geometrytype=Polygon")
    assert colour_at(footprints, 26, 5) == colour_at(footprints, 12, 6)


def test_building_that_only_could_clash_keeps_its_category(run, tmp_path):
    shapes = [shapely.box(-5, 0, 5, 10), None]
    results = run(
        tmp_path,
        cell=2,
        tunnel=[tunnel(((0, -40), (0, 40)))],
        buildings={"layer": layer(shapes), "height": 8, "foundation_depth": 12},
        deviation={"up": 5},
    )
    (near, near_labels), (_, shapeless_labels) = legends(opened(results, "buildings"))
    assert "could_clash" in near["flags"]
    assert near_labels == {f"{near['category']} {near['damage']}"}
    assert shapeless_labels == {"Not classified"}


def test_contours_are_labelled_in_mm_and_majors_are_heavier(street):
    contours = opened(street, "contours")
    job = drawn(contours, 0, 0, 40)
    placed = job.takeLabelingResults()
    everywhere = contours.extent().buffered(10)
    assert {"1mm", "25mm"} <= {label.labelText for label in placed.labelsWithinRect(everywhere)}
    widths = {r.label(): r.symbol().width() for r in contours.renderer().rootRule().children()}
    assert widths["Major"] > 2 * widths["Minor"]
    for feature, labels in legends(contours):
        assert labels == {"Minor" if feature["level_mm"] % 25 else "Major"}


def test_band_legend_holds_each_band_whatever_the_interval(run, tmp_path):
    results = run(tmp_path, cell=2, interval=20, tunnel=[tunnel(((0, -40), (0, 40)))])
    found = {(f["from_mm"], f["to_mm"]): labels for f, labels in legends(opened(results, "bands"))}
    assert found == {(1, 20): {"1 to 20"}, (20, 40): {"20 to 40"}}


def test_users_own_fields_get_neither_our_aliases_nor_our_colours(run, tmp_path):
    houses = layer(shapely.box(8, 0, 18, 10), category=[5], depth_m=[14.0])
    results = run(
        tmp_path,
        cell=2,
        tunnel=[tunnel(((0, -40), (0, 40)))],
        buildings={"layer": houses, "height": 8},
        vibration={"model": "ncc-upper"},
    )
    aliases = opened(results, "buildings").attributeAliases()
    assert aliases["category"] == "Damage category"
    assert aliases["depth_m"] == aliases["category_in"] == ""

    bore = tunnel(((0, -40), (0, 40)), volume_loss=None, k=None)
    alone = run(
        tmp_path / "alone",
        tunnel=[bore],
        buildings={"layer": houses, "height": 8},
        vibration={"model": "ncc-upper"},
    )
    ((house, (label,)),) = legends(opened(alone, "buildings"))
    assert house["category"] == 5
    classes = alone.ramps["vibration"].classes
    assert label == next(text for top, _, text in classes if house["ppv_mm_s"] <= top)


def test_each_question_asked_of_the_buildings_has_a_layer_of_its_own(run, tmp_path, project):
    houses = layer([shapely.box(-5, 0, 5, 10), shapely.box(9, 0, 25, 10)], found=[12, 0])
    zones = layer([shapely.box(-9, 0, 7, 9), shapely.box(8, 0, 30, 9)], kind=["it's", "a\\b"])
    results = run(
        tmp_path,
        cell=2,
        tunnel=[tunnel(((0, -40), (0, 40)))],
        buildings={"layer": houses, "height": 8, "foundation_depth": "found", "face_sweep": True},
        deviation={"up": 5},
        scenario=[{"name": "more", "tunnel": {"volume_loss": 4}}],
        overlay=[{"name": "land", "layer": zones, "field": "kind", "order": ["it's", "a\\b"]}],
        vibration={"model": "ncc-upper"},
    )
    group = load_results(results.folder, project)

    def shown(title):
        (one,) = project.mapLayersByName(title)
        assert group.findLayer(one).isVisible() == (title == "Building damage category")
        return [label for _, (label,) in legends(one)]

    beside = results.layers["buildings"].fields.iloc[1]
    assert beside["worst_cat"] > beside["category"]
    for field, title in {
        "category": "Building damage category",
        "worst_cat": "Category, worst of all scenarios",
        "dev_cat": "Category, worst within deviation",
        "pass_cat": "Category, worst as the face passes",
    }.items():
        assert shown(title)[1].startswith(f"{beside[field]} ")
        assert ("clash" in shown(title)[0]) == (field == "dev_cat")
    assert shown("land: buildings by worst class") == ["it's", "a\\b"]
    assert "No value" not in shown("Buildings by vibration (mm/s)")


def test_readings_show_their_residual_and_their_trigger(run, tmp_path):
    studs = layer(shapely.points([(0, y) for y in (0, 5, 10)]), read=[10.0, 60.0, None])
    results = run(
        tmp_path,
        cell=4,
        tunnel=[tunnel(((0, -90), (0, 90)))],
        points={"layer": studs, "measured": "read"},
    )
    assert [labels for _, labels in legends(opened(results, "points"))] == [
        {"Over 5 mm less than predicted", "Trigger: green"},
        {"Over 5 mm more than predicted", "Trigger: red"},
        {"No comparison"},
    ]


def test_sounding_is_drawn_once_for_the_event_that_is_mapped(run, tmp_path):
    events = [
        {"name": "SLS1", "pga": 0.19, "magnitude": 6.0},
        {"name": "SLS2", "pga": 0.13, "magnitude": 7.5},
    ]
    files = [shared(f"data/cpt/alameda/ALC0{n}.txt") for n in (10, 15)]
    results = run(
        tmp_path,
        crs="EPSG:26710",
        liquefaction={"soundings": files, "events": events, "water_depth": 1},
    )
    shown = [feature for feature, labels in legends(opened(results, "soundings")) if labels]
    assert [feature["sounding"] for feature in shown] == ["ALC010", "ALC015"]
    assert all(feature["governs"] for feature in shown)


def test_every_layer_has_a_default_style_and_the_package_stays_sound(street):
    with closing(sqlite3.connect(street.folder / "results.gpkg")) as database:
        styled = database.execute("SELECT f_table_name FROM layer_styles WHERE useAsDefault")
        assert {name for (name,) in styled} == set(street.layers)
        assert database.execute("PRAGMA foreign_key_check").fetchall() == []


def test_markup_in_a_legend_stays_text(street, folder):
    text = 'a<b & "c" $title'
    ramp = Ramp(text, ((1, None, text), (float("inf"), "#000000", "More")))
    write_styles(Results(street.model, folder, ramps={"settlement": ramp}))
    raster = QgsRasterLayer(str(folder / "settlement.tif"))
    assert raster.customProperty("settlement_contours/title") == text
    assert [label for label, _ in raster.renderer().legendSymbologyItems()] == [text, "More"]
