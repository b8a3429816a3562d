"""The sources against other people's numbers, through the public run."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

from support import shared
from support.studies import layer, run_study

BEARINGS = {"E": (1, 0), "W": (-1, 0), "S": (0, -1), "N": (0, 1)}


def reference(name, case=None):
    rows = pd.read_csv(shared(f"reference/{name}.csv"))
    return rows[rows["case"] == case].reset_index(drop=True) if case else rows


@pytest.mark.parametrize("case", ["single", "twin", "tunnel_box"])
def test_xdisps_points_are_matched_within_0_02_mm(tmp_path, case):
    bores, expected = reference("xdisp_tunnels", case), reference("xdisp_points", case)
    boxes, ground = reference("xdisp_excavations", case), bores["ground_level"][0]
    study = {"ground_level": ground, "cell": 10}
    study["tunnel"] = [
        {
            "layer": layer(shapely.LineString([(b.x1, b.y1, b.z1), (b.x2, b.y2, b.z2)])),
            "axis_level": "z",
            "diameter": b.diameter_m,
            "volume_loss": b.volume_loss_pct,
            "width": b.width_rule,
        }
        | ({"k": b.K} if b.width_rule == "k" else {})
        for b in bores.itertuples()
    ]
    sideways = np.ones(len(expected), bool)
    if len(boxes):
        box = shapely.from_wkt(boxes["geometry_wkt"][0])
        depth = boxes["surface_level"][0] - boxes["base_level"][0]
        study["shaft"] = {"layer": layer(box), "depth": depth, "curve": list(boxes["curve"])}
        # XDisp blends the two walls' normals round a corner, so only a side can be compared.
        west, south, east, north = box.bounds
        sideways = expected["x"].between(west, east) | expected["y"].between(south, north)
    places = layer(shapely.points(expected[["x", "y"]]), depth=ground - expected["z"].to_numpy())

    found = run_study(tmp_path, points={"layer": places}, **study)["points"]
    assert found["s_mm"].to_numpy() == approx(1000 * expected["settlement_m"].to_numpy(), abs=0.02)
    for part in ("ux", "uy"):
        published = 1000 * expected[f"{part}_m"][sideways].to_numpy()
        assert found[f"{part}_mm"][sideways].to_numpy() == approx(published, abs=0.02)


@pytest.mark.parametrize(
    ("scenario", "soil", "mv"),
    [("s6", "site", (0.67, 0.41)), ("s6", "mainline", (0.60, 0.14)), ("s4", "site", (0.67, 0.41))],
)
def test_all_360_tawariki_values_are_matched_to_the_printed_drawdown(tmp_path, scenario, soil, mv):
    published = reference(f"tawariki_settlement_{scenario}_{soil}_mv")
    places = np.concatenate([np.outer(published["distance"], way) for way in BEARINGS.values()])
    drawdown = {
        "layer": layer(shapely.Point(0, 0)),
        "profile": shared(f"reference/tawariki_drawdown_{scenario}.csv"),
        "thickness": shared("reference/tawariki_thickness.csv"),
        "soil": [{"thickness": 4.0, "mv": mv[0]}, {"thickness": 3.3, "mv": mv[1]}],
        "water_unit_weight": 10,
        "extent": 350,
    }
    points = {"layer": layer(shapely.points(places))}
    found = run_study(tmp_path, cell=10, drawdown=drawdown, points=points)["points"]["s_mm"]

    expected, thickness = (
        table[list(BEARINGS)].to_numpy().ravel("F")
        for table in (published, reference("tawariki_thickness"))
    )
    mm_per_metre_of_drawdown = 10 * (4.0 * mv[0] + 3.3 * mv[1]) * thickness / 7.3
    assert len(found) == 360
    error_mm = np.abs(found.to_numpy() - expected)
    outside = ~(error_mm <= 0.0051 * mm_per_metre_of_drawdown)
    # One cell is printed as 0.72 mm for 0.02 m. That is 0.025 m or just under (0.715 mm), with
    # the settlement rounded up as well, so it is held to the two roundings instead.
    assert places[outside].tolist() == ([[-28.01, 0]] if soil == "mainline" else [])
    assert (error_mm <= 0.005 * mm_per_metre_of_drawdown + 0.005)[outside].all()
