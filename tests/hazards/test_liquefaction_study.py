"""[liquefaction] through the public run.

The invented sand is so loose that it takes Zhang's largest strain at every wet depth, so a
sounding's index is that strain times the thickness between the water and 10 m.
"""

import hashlib
import math

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import rasterio
import shapely
from hazards.by_liquepy import settlement, theirs

import settlement_contours
from settlement_contours.engine.liquefaction.events import CANTERBURY
from settlement_contours.engine.liquefaction.profile import Options
from settlement_contours.engine.liquefaction.settlement import assess
from settlement_contours.engine.messages import InputError
from settlement_contours.engine.readers.cpt.files import read_soundings
from support import shared
from support.studies import CRS, EAST, NORTH, layer, run_study, tunnel, write_study

MM_PER_M = 10 * 102 * 33**-0.82
STRONG = {"name": "SLS", "pga": 0.6, "magnitude": 7.5}
FAINT = {"name": "SLS faint", "pga": 0.02, "magnitude": 6}
SAND = {"soundings": "cpt/*.csv", "events": [STRONG], "c_fc": -1, "ic_cutoff": 3}
MINOR, SIGNIFICANT = "Minor to moderate", "Potentially significant"


def sounding(folder, name, water=1, x=None, crs=CRS, end_m=12, units=" (kPa)", y=0):
    lines = [f"Water depth (m),{water}"] * (water is not None)
    if x is not None:
        lines += [f"Easting,{EAST + x}", f"Northing,{NORTH + y}"] + [f"CRS,{crs}"] * bool(crs)
    lines += [f"Depth (m),qc{units},fs{units}"]
    lines += [f"{step / 10},1500,5" for step in range(round(10 * end_m) + 1)]
    path = folder / "cpt" / f"{name}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines))
    return path


def houses(*centres):
    return {"layer": layer(shapely.box(x - 4, -4, x + 4, 4) for x in centres), "height": 6}


def sampled(outcome, *eastings):
    with rasterio.open(outcome.folder / "liquefaction.tif") as raster:
        return np.array(list(raster.sample((EAST + x, NORTH) for x in eastings)))


def test_a_sounding_with_no_position_runs_alone_with_no_coordinate_system(tmp_path):
    path = sounding(tmp_path, "one")
    outcome = run_study(tmp_path, liquefaction=SAND | {"improved_depth": 4})
    (row,) = outcome["soundings"].itertuples()
    assert (row.sounding, row.event, row.liq_class, row.geometry) == (
        "one",
        "SLS",
        SIGNIFICANT,
        None,
    )
    thickness_m = np.array([row.index_mm, row.total_mm, row.imp_index, row.imp_total]) / MM_PER_M
    assert thickness_m == pytest.approx([9, 11, 6, 8])
    assert row.lsn == pytest.approx(MM_PER_M * math.log(12), rel=1e-3)
    assert not list(outcome.folder.glob("*.tif"))
    assert "no position for one" in outcome.warnings
    assert outcome.summary["inputs"]["cpt/one.csv"] == hashlib.sha256(path.read_bytes()).hexdigest()


def test_the_map_passes_through_the_soundings_and_is_blank_beyond_the_distance(tmp_path):
    sounding(tmp_path, "wet", water=6, x=0.5, y=-0.5)
    sounding(tmp_path, "dry", water=9, x=100.5, y=-0.5)
    outcome = run_study(tmp_path, cell=1, liquefaction=SAND | {"max_distance": 80})
    thickness_m = sampled(outcome, -80.5, -78.5, 0.5, 50.5, 100.5, 179.5, 181.5)[:, 0] / MM_PER_M
    assert thickness_m == pytest.approx([math.nan, 4, 4, 2.5, 1, 1, math.nan], nan_ok=True)
    contours = outcome["liquefaction_contours"]
    assert contours.crs == CRS
    assert set(contours.index_mm) == set(range(60, 240, 10))
    assert set(contours.index_mm[contours.major]) == {100, 150, 200}
    assert len(gpd.read_file(outcome.folder / "cad/liquefaction_contours.shp")) == len(contours)


def test_a_building_takes_the_index_at_its_centre_or_is_null_with_a_reason(tmp_path):
    sounding(tmp_path, "wet", water=6, x=0)
    sounding(tmp_path, "dry", water=9, x=100)
    outcome = run_study(
        tmp_path, buildings=houses(0, 50, 100, 310), liquefaction=SAND | {"improved_depth": 8}
    )
    found = outcome["buildings"]
    assert list(found.liq_mm / MM_PER_M) == pytest.approx([4, 2.5, 1, math.nan], nan_ok=True)
    assert list(found.liq_imp_mm / MM_PER_M) == pytest.approx([2, 1.5, 1, math.nan], nan_ok=True)
    assert found.liq_class.fillna("").tolist() == [SIGNIFICANT, SIGNIFICANT, MINOR, ""]
    assert found.liq_dist_m.tolist() == pytest.approx([0, 50, 0, 210])
    assert found["flags"].tolist() == ["", "", "", "liq_no_sounding"]
    assert "3 of 4 buildings: 2 potentially significant" in outcome.summary["headlines"][0]
    assert "s_max_mm" not in found


def test_a_short_sounding_never_clears_a_building(tmp_path):
    sounding(tmp_path, "short", water=1, x=0, end_m=2)
    outcome = run_study(tmp_path, buildings=houses(20), liquefaction=SAND)
    (building,), (row,) = outcome["buildings"].itertuples(), outcome["soundings"].itertuples()
    assert building.liq_mm == pytest.approx(MM_PER_M)
    assert row.upper_mm == pytest.approx(9 * MM_PER_M)
    assert outcome["buildings"].liq_class.isna().all()
    assert outcome["soundings"].liq_class.isna().all()
    assert building.flags == "liq_lower_bound"
    assert "short of 10 m" in row.flags
    assert "short of 10 m" in outcome.warnings
    assert "at least 58 mm" in outcome.summary["headlines"][0]


def test_a_sounding_that_tested_nothing_wet_is_null_and_stays_off_the_map(tmp_path):
    sounding(tmp_path, "dry", water=5, x=0, end_m=3)
    outcome = run_study(tmp_path, buildings=houses(0), liquefaction=SAND)
    assert outcome["soundings"].index_mm.isna().all()
    assert outcome["buildings"]["flags"].tolist() == ["liq_no_sounding"]
    assert outcome.summary["peaks"]["index_mm"] is None


@pytest.mark.parametrize(
    ("events", "keys", "governs", "flags"),
    [
        ([FAINT, STRONG, STRONG | {"name": "ULS", "pga": 0.9}], {}, "SLS", ""),
        ([FAINT, STRONG | {"name": "ULS"}], {}, "SLS faint", ""),
        ([FAINT, STRONG | {"name": "ULS"}], {"map_event": "uls"}, "ULS", "liq_not_sls"),
        ([FAINT | {"name": "a"}, STRONG | {"name": "b"}], {}, "b", "liq_not_sls"),
    ],
)
def test_the_worst_sls_event_is_mapped_unless_told(tmp_path, events, keys, governs, flags):
    sounding(tmp_path, "one", x=0)
    outcome = run_study(
        tmp_path, buildings=houses(0), liquefaction=SAND | {"events": events} | keys
    )
    rows, found = outcome["soundings"], outcome["buildings"]
    assert rows.event[rows.governs].tolist() == [governs]
    index_mm = 0 if governs == "SLS faint" else 9 * MM_PER_M
    assert found.liq_mm[0] == pytest.approx(index_mm)
    assert found["flags"][0] == flags
    assert found.liq_class.isna()[0] == bool(flags)
    by_event_mm = [0] + [9 * MM_PER_M] * (len(events) - 1)
    assert sampled(outcome, 10)[0] == pytest.approx([index_mm, *by_event_mm])


def test_a_bad_sounding_is_reported_with_null_results_and_the_rest_run(tmp_path):
    sounding(tmp_path, "a_no_units", x=0, units="")
    sounding(tmp_path, "b_no_water", water=None, x=30)
    sounding(tmp_path, "c_good", x=60)
    outcome = run_study(tmp_path, buildings=houses(30), liquefaction=SAND)
    rows = outcome["soundings"]
    assert rows.index_mm.isna().tolist() == [True, True, False]
    assert "qc_unit" in rows["flags"][0]
    assert "Sounding a_no_units is left out" in outcome.warnings
    assert "Sounding b_no_water is left out" in outcome.warnings
    assert "no index for 2 of the 3 soundings" in outcome.summary["headlines"][0]
    assert outcome["buildings"].liq_mm[0] == pytest.approx(9 * MM_PER_M)


def test_the_studys_units_and_water_depth_serve_only_where_a_file_is_silent(tmp_path):
    sounding(tmp_path, "silent", water=None, units="")
    sounding(tmp_path, "stated", water=2)
    keys = {"qc_unit": "kPa", "fs_unit": "kPa", "water_depth": 5 / 0.3048}
    outcome = run_study(tmp_path, unit="ft", liquefaction=SAND | keys)
    assert list(outcome["soundings"].index_mm / MM_PER_M) == pytest.approx([5, 8])
    assert "water_depth is not used for stated," in outcome.warnings


@pytest.mark.parametrize("given", ["cpt", "CPT/*.CSV", "**/?.csv", ["cpt\\a.csv", "cpt/*"]])
def test_soundings_may_be_a_folder_a_pattern_or_a_list(tmp_path, given):
    folder = tmp_path / "job [2]"
    sounding(folder, "a")
    sounding(folder, "b")
    rows = run_study(folder, liquefaction=SAND | {"soundings": given})["soundings"]
    assert rows.sounding.tolist() == ["a", "b"]


def test_soundings_in_a_folder_within_the_folder_are_not_passed_over_in_silence(tmp_path):
    sounding(tmp_path, "a")
    sounding(tmp_path / "cpt", "b")
    assert '"cpt/**/*"' in run_study(tmp_path, liquefaction=SAND | {"soundings": "cpt"}).warnings
    rows = run_study(tmp_path, liquefaction=SAND | {"soundings": "cpt/**/*"})["soundings"]
    assert rows.sounding.tolist() == ["a", "b"]


def test_the_report_has_both_hazards_with_a_plot_for_each_sounding(tmp_path):
    sounding(tmp_path, "whole", x=0)
    sounding(tmp_path, "short", x=50, end_m=2)
    sounding(tmp_path, "unusable", units="")
    outcome = run_study(
        tmp_path,
        report=True,
        tunnel=tunnel(((0, -20), (0, 20)), volume_loss=None),
        buildings=houses(0, 50, 900),
        vibration={"model": "godio", "advance_rate": 10},
        liquefaction=SAND,
    )
    page = (outcome.folder / "report.html").read_text(encoding="utf-8")
    for text in ("PPV = 180 r^−1.3", "3.66", f"{9 * MM_PER_M:.1f}", f"≥ {MM_PER_M:.1f}"):
        assert text in page
    assert "Sounding whole<" in page
    assert "Sounding short<" in page
    assert "Soundings that were left out" in page


def test_two_files_with_one_stem_keep_their_own_results(tmp_path):
    sounding(tmp_path / "north", "CPT1", water=2)
    sounding(tmp_path / "south", "CPT1", water=3)
    rows = run_study(tmp_path, liquefaction=SAND | {"soundings": "*/cpt/*"})["soundings"]
    assert rows.sounding.tolist() == ["CPT1 (north/cpt/CPT1.csv)", "CPT1 (south/cpt/CPT1.csv)"]
    assert list(rows.index_mm / MM_PER_M) == pytest.approx([8, 7])


def test_a_point_layer_places_its_soundings_and_may_give_their_water_depth(tmp_path):
    sounding(tmp_path, "a", water=None, x=900)
    sounding(tmp_path, "b", water=None)
    points = layer(
        shapely.points([0, 50, 70], 0),
        File=["cpt/a.csv", "cpt\\b.csv", "cpt/lost.csv"],
        water_depth=[2, 3, 4],
    )
    keys = {key: value for key, value in SAND.items() if key != "soundings"}
    outcome = run_study(tmp_path, liquefaction=keys | {"layer": points})
    rows = outcome["soundings"]
    assert list(rows.geometry.x - EAST) == [0, 50, 70]
    assert list(rows.index_mm / MM_PER_M) == pytest.approx([8, 7, math.nan], nan_ok=True)
    assert 'feature 3: there is no file "cpt/lost.csv"' in outcome.warnings
    assert {"cpt/a.csv", "cpt/b.csv"} <= set(outcome.summary["inputs"])


def test_a_point_picks_its_sounding_by_name_from_a_file_of_several(tmp_path):
    readings = [
        f"{name},{step / 10},1500,5" for name, end in (("A", 51), ("B", 81)) for step in range(end)
    ]
    (tmp_path / "all.csv").write_text("\n".join(["CPT,depth,qc (kPa),fs (kPa)", *readings]))
    points = layer(shapely.points([0, 50, 70], 0), file="all.csv", sounding=["B", "A", "C"])
    keys = {key: value for key, value in SAND.items() if key != "soundings"}
    outcome = run_study(tmp_path, liquefaction=keys | {"layer": points, "water_depth": 1})
    thickness_m = list(outcome["soundings"].index_mm / MM_PER_M)
    assert thickness_m == pytest.approx([7, 4, math.nan], nan_ok=True)
    assert "holds 2 soundings" in outcome.warnings


def test_a_mistyped_position_neither_stops_the_run_nor_stretches_the_map(tmp_path):
    sounding(tmp_path, "a", x=0, y=54_000_000)
    sounding(tmp_path, "b", x=0, y=-900_000)
    for name, x in (("c", 0), ("d", 20), ("e", 40)):
        sounding(tmp_path, name, x=x)
    outcome = run_study(tmp_path, liquefaction=SAND)
    assert "Sounding b: Is 900 km from the others" in outcome.warnings
    assert outcome.summary["liquefaction"]["soundings_mapped"] == 3
    assert outcome["soundings"].index_mm.notna().all()


def test_a_position_with_no_system_takes_the_sites_or_is_on_a_site_grid(tmp_path):
    sounding(tmp_path, "one", x=0, crs=None)
    alone = run_study(tmp_path, liquefaction=SAND)
    assert "taken as a site grid in m" in alone.warnings
    (row,) = alone["soundings"].itertuples()
    assert (row.index_mm, row.geometry.x) == pytest.approx((9 * MM_PER_M, EAST))
    outcome = run_study(tmp_path, buildings=houses(0), liquefaction=SAND)
    assert "taken to be in NZGD2000" in outcome.warnings
    assert outcome["buildings"].liq_dist_m[0] == pytest.approx(0, abs=1e-6)


def test_liquefaction_is_never_added_to_construction_settlement(tmp_path):
    sounding(tmp_path / "both", "one", x=0)
    study = {"tunnel": tunnel(), "buildings": houses(5)}
    without = run_study(tmp_path / "without", **study)
    both = run_study(tmp_path / "both", **study, liquefaction=SAND)
    assert both["buildings"].s_max_mm[0] == without["buildings"].s_max_mm[0] > 0
    assert both.summary["peaks"]["settlement_mm"] == without.summary["peaks"]["settlement_mm"]
    assert both["buildings"].liq_mm[0] == pytest.approx(9 * MM_PER_M)


def test_past_earthquakes_get_the_published_verdicts(tmp_path):
    sounding(tmp_path, "one")
    published = [("a", 0.18, 7.1, 0.25), ("b", 0.21, 7.1, 0.325), ("c", 0.30, 6.2, 0.35)]
    past = [dict(zip(("name", "pga", "magnitude", "sigma"), row, strict=True)) for row in published]
    summary = run_study(tmp_path, liquefaction=SAND | {"past_events": past}).summary
    verdicts = [event["sufficiently_tested"] for event in summary["liquefaction"]["past_events"]]
    assert verdicts == [False, False, True]
    assert summary["headlines"][-1] == "The site was sufficiently tested by c."


def test_a_sounding_file_is_never_overwritten_by_the_results(tmp_path):
    (tmp_path / "out").mkdir()
    path = sounding(tmp_path, "one", x=0).rename(tmp_path / "out/liquefaction.tif")
    before = path.read_bytes()
    study = write_study(tmp_path, liquefaction=SAND | {"soundings": "out/liquefaction.tif"})
    with pytest.raises(InputError, match=r"liquefaction\.tif"):
        settlement_contours.run(settlement_contours.load_study(study), path.parent, report=False)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"soundings": "cpt/*.gef"}, "finds no file"),
        ({"soundings": "cpt/two.csv"}, "does not exist"),
        ({"soundings": None}, "soundings is missing"),
        ({"soundings": "cpt/bare.csv"}, "does not state the unit of qc"),
        ({"events": None}, "events is missing"),
        ({"events": [STRONG, STRONG]}, "row 2: another is named"),
        ({"events": [STRONG | {"pga": 19}]}, "It is in g"),
        ({"probability": 0.15}, "write 15"),
        ({"map_event": "SLS1"}, 'Did you mean "SLS"'),
        ({"water_depth": "gwl"}, "no layer to hold such a field"),
    ],
)
def test_a_study_that_cannot_run_says_why(tmp_path, changes, message):
    sounding(tmp_path, "one")
    sounding(tmp_path, "bare", units="")
    keys = {key: value for key, value in (SAND | changes).items() if value is not None}
    with pytest.raises(InputError, match=message):
        run_study(tmp_path, liquefaction=keys)


def test_points_are_refused_where_they_could_only_read_zero(tmp_path):
    with pytest.raises(InputError, match=r"\[points\].*no source"):
        run_study(tmp_path, liquefaction=SAND, points={"layer": layer(shapely.Point(0, 0))})


@pytest.mark.parametrize(
    ("keys", "options"),
    [
        ({}, Options()),
        ({"probability": 85, "c_fc": 0.2, "ic_cutoff": 2.4}, Options(85, 0.2, 2.4)),
    ],
)
def test_a_real_sounding_alone_agrees_with_liquepy(tmp_path, keys, options):
    path = shared("data/cpt/standard_1.csv")
    outcome = run_study(tmp_path, liquefaction={"soundings": path, "events": "canterbury"} | keys)
    readings = assess(read_soundings(path).soundings[0], [], options)
    expected_mm = [settlement(theirs(readings, event)[1])[0] for event in CANTERBURY]
    assert outcome["soundings"].index_mm.tolist() == pytest.approx(expected_mm, rel=0.05, abs=3)


@pytest.mark.parametrize("general", [{}, {"crs": "EPSG:2227", "unit": "us-ft"}])
def test_alameda_soundings_and_footprints_meet_across_datums_and_units(tmp_path, general):
    footprints = shared("data/cities/alameda_2227_usft.shp")
    keys = {"soundings": shared("data/cpt/alameda"), "events": "canterbury", "water_depth": 1}
    outcome = run_study(tmp_path, **general, buildings={"layer": footprints}, liquefaction=keys)
    rows, found = outcome["soundings"].to_crs(26710), outcome["buildings"]
    assert len(rows) == 21 * 4
    assert rows.geometry[0].distance(shapely.Point(567306, 4178221)) < 0.1  # as ALC008.txt says
    centres = pyogrio.read_dataframe(footprints).to_crs(26710).centroid
    nearest_m = centres.distance(shapely.multipoints(rows.geometry)).to_numpy()
    np.testing.assert_allclose(found.liq_dist_m, nearest_m, rtol=1e-3, atol=0.1)
    assert (found.liq_mm.notna() == (found.liq_dist_m < 200)).all()
    assert found.liq_mm.notna().sum() > 1000
    assert found.liq_mm.max() <= rows.index_mm[rows.governs].max() + 1e-9
