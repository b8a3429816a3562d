"""Published cases as studies, for the tests and the validation page."""

import pandas as pd
import shapely

from . import shared
from .studies import layer, run_study, tunnel

METROLINK = {"diameter": 9.53, "k": 0.4, "axis_depth": None}
METROLINK_GROUND = 10.0  # any level above the foundations gives the same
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


def reference(name):
    return pd.read_csv(shared(f"reference/{name}.csv"))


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
