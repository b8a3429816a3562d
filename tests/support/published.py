"""Published cases as studies, for the tests and the validation page."""

import numpy as np
import pandas as pd
import shapely

from settlement_contours.engine.damage import beam

from . import shared
from .studies import layer, run_study, tunnel

METROLINK = {"diameter": 9.53, "k": 0.4, "axis_depth": None}
METROLINK_GROUND = 10.0  # any level above the foundations gives the same
TAWARIKI = {
    ("s6", "site"): (0.67, 0.41),
    ("s6", "mainline"): (0.60, 0.14),
    ("s4", "site"): (0.67, 0.41),
}
HELSINKI = {
    "where": "railway = 'subway'",
    "diameter": 6.5,
    "axis_depth": 20,
    "volume_loss": 1.5,
    "k": 0.45,
}
MONACO = {
    "where": "railway = 'rail'",
    "diameter": 9.5,
    "axis_depth": 25,
    "volume_loss": 1.0,
    "k": 0.5,
}


def reference(name, case=None):
    rows = pd.read_csv(shared(f"reference/{name}.csv"))
    return rows[rows["case"] == case].reset_index(drop=True) if case else rows


def xdisp_points(folder, case):
    """Ours and XDisp's, in mm: of settlement, movement east and movement north."""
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
    every = sideways = np.ones(len(expected), bool)
    if len(boxes):
        box = shapely.from_wkt(boxes["geometry_wkt"][0])
        depth = boxes["surface_level"][0] - boxes["base_level"][0]
        study["shaft"] = {"layer": layer(box), "depth": depth, "curve": list(boxes["curve"])}
        # XDisp blends the two walls' normals round a corner, so only a side can be compared.
        west, south, east, north = box.bounds
        sideways = expected["x"].between(west, east) | expected["y"].between(south, north)
    places = layer(shapely.points(expected[["x", "y"]]), depth=ground - expected["z"].to_numpy())
    found = run_study(folder, points={"layer": places}, **study)["points"]
    parts = [
        ("s_mm", "settlement_m", every),
        ("ux_mm", "ux_m", sideways),
        ("uy_mm", "uy_m", sideways),
    ]
    return [
        (found[a][rows].to_numpy(), 1000 * expected[b][rows].to_numpy()) for a, b, rows in parts
    ]


def tawariki(folder, scenario, soil):
    """The table's places, ours and theirs in mm, and the settlement for a metre of drawdown."""
    published, mv = reference(f"tawariki_settlement_{scenario}_{soil}_mv"), TAWARIKI[scenario, soil]
    bearings = {"E": (1, 0), "W": (-1, 0), "S": (0, -1), "N": (0, 1)}
    places = np.concatenate([np.outer(published["distance"], way) for way in bearings.values()])
    drawdown = {
        "layer": layer(shapely.Point(0, 0)),
        "profile": shared(f"reference/tawariki_drawdown_{scenario}.csv"),
        "thickness": shared("reference/tawariki_thickness.csv"),
        "soil": [{"thickness": 4.0, "mv": mv[0]}, {"thickness": 3.3, "mv": mv[1]}],
        "water_unit_weight": 10,
        "extent": 350,
    }
    points = {"layer": layer(shapely.points(places))}
    found = run_study(folder, cell=10, drawdown=drawdown, points=points)["points"]["s_mm"]
    expected, thickness = (
        table[list(bearings)].to_numpy().ravel("F")
        for table in (published, reference("tawariki_thickness"))
    )
    return places, found.to_numpy(), expected, 10 * (4.0 * mv[0] + 3.3 * mv[1]) * thickness / 7.3


def xdisp_zone_strains():
    """XDisp's zones, with the strain that our beam gives for each one's deflection and stretch."""
    zones = reference("xdisp_zone_strains")
    beams = beam.Beams(zones.H_m.to_numpy(), zones.E_over_G.to_numpy(), zones.poisson.to_numpy())
    hogging = (zones["mode"] == "hogging").to_numpy()
    bent = zones.deflection_ratio.to_numpy(), zones.L_m.to_numpy(), hogging, beams
    strains = (
        zones.horizontal_strain.to_numpy(),
        beam.bending_strain(*bent),
        beam.diagonal_strain(*bent),
    )
    return zones, beam.tensile_strain(*strains, beams.poisson)


def metrolink(folder, case):
    """One of AGL's cases: a line from over the axis out to 2.5 i. Its building and hogging zone."""
    width_m = 0.4 * (case.foundation_level - case.axis_level)
    outcome = run_study(
        folder,
        ground_level=METROLINK_GROUND,
        cell=5,
        tunnel=[tunnel(**METROLINK, axis_level=case.axis_level, volume_loss=case.volume_loss_pct)],
        buildings={
            "layer": layer(shapely.LineString([(0, 0), (2.5 * width_m, 0)])),
            "height": case.height,
            "foundation_level": case.foundation_level,
            "e_over_g": 2.0,
        },
    )
    (hogging,) = outcome["zones"].query("mode == 'hogging'").itertuples()
    building = outcome["buildings"].iloc[0]
    return {
        "s_max_mm": building.s_max_mm,
        "slope_pct": building.slope_pct,
        "hogging_deflection_mm": hogging.defl_pct * 10 * (hogging.end_m - hogging.start_m),
        "hogging_eh_pct": hogging.eh_pct,
        "strain_pct": building.strain_pct,
        "category": building.category,
    }


def xdisp_facade(folder):
    """The zones of XDisp's facade over twin tunnels."""
    bores = [shapely.LineString([(x, 100), (x, 200)]) for x in (75, 125)]
    return run_study(
        folder,
        tunnel=[tunnel(layer=layer(bores), diameter=5, volume_loss=5, k=0.4)],
        buildings={
            "layer": layer(shapely.LineString([(50, 150), (150, 150)])),
            "height": 10,
            "poisson": 0.2,
            "trough_limit": "none",
        },
    )["zones"]


def city(name, design, **buildings):
    """The sections of a study of a city in ../shared/data."""
    path = shared(f"data/cities/{name}.gpkg").as_posix()
    return {
        "tunnel": [{"layer": f"{path}|layername=tunnels", **design}],
        "buildings": {"layer": f"{path}|layername=buildings", **buildings},
    }
