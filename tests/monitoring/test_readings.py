"""Readings beside the prediction. All are invented, but for the Amsterdam InSAR table."""

import io

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Transformer

from settlement_contours import load_study
from settlement_contours.engine.chapters import Plot
from settlement_contours.engine.messages import InputError
from settlement_contours.engine.progress import Progress
from settlement_contours.engine.run import run_study as run_engine
from support import shared
from support.studies import CRS, EAST, NORTH, layer, run_study, tunnel, write_study

PEAK_MM = 1000 * 0.01 * np.pi * 9.5**2 / 4 / (np.sqrt(2 * np.pi) * 10)  # of tunnel()


def table(folder, columns, x_m=0.0):
    pd.DataFrame({"x": EAST + np.array(x_m), "y": NORTH} | columns).to_csv(
        folder / "studs.csv", index=False
    )
    return "studs.csv"


def compare(folder, columns, x_m=0.0, **keys):
    points = {"layer": table(folder, columns, x_m)} | keys
    return run_study(folder, crs=CRS, tunnel=[tunnel()], points=points)


def test_residual_is_measured_minus_predicted(tmp_path):
    out = compare(tmp_path, {"settlement_mm": [30, 15]}, [0, 10], measured="settlement_mm")
    expected = np.array([30 - PEAK_MM, 15 - PEAK_MM * np.exp(-0.5)])
    assert out["points"].resid_mm.to_numpy() == pytest.approx(expected, abs=1e-3)
    rms_mm = np.sqrt((expected**2).mean())
    assert out.summary["monitoring"]["rms_resid_mm"] == pytest.approx(rms_mm, abs=1e-3)


def test_places_without_readings_get_no_triggers(tmp_path):
    out = compare(tmp_path, {"id": ["a"]})
    assert out["points"].s_mm[0] == pytest.approx(PEAK_MM, abs=1e-3)
    assert out["points"].resid_mm.isna().all()
    assert "trigger" not in out["points"] and "monitoring" not in out.summary


@pytest.mark.parametrize("as_layer", [False, True])
@pytest.mark.parametrize(
    ("field", "value", "keys"),
    [
        ("dz", -0.02, {"to_mm": -1000}),
        ("dz", -20, {"to_mm": -1}),
        ("dz (m)", 0.02, {}),
        ("dz_m", 0.02, {}),
        ("dz (m)", -0.02, {"to_mm": -1000}),
        ("dz", "-2 cm", {"to_mm": -1000}),
    ],
)
def test_a_unit_and_a_sign_count_once(tmp_path, field, value, keys, as_layer):
    studs = layer(shapely.Point(0, 0), **{field: [value]}) if as_layer else None
    studs = table(tmp_path, {field: [value]}) if studs is None else studs
    points = {"layer": studs, "measured": field} | keys
    out = run_study(tmp_path, tunnel=[tunnel()], points=points)
    assert out["points"].meas_mm[0] == pytest.approx(20)


def test_triggers_are_shares_of_the_prediction_but_not_below_the_accuracy(tmp_path):
    readings = [*(PEAK_MM * np.array([0.69, 0.71, 1.19, 1.21, -1.3])), 1.9, 2.1, None]
    x_m = [0, 0, 0, 0, 0, 90, 90, 0]
    out = compare(tmp_path, {"measured": readings}, x_m, amber=70, red=120)
    found = out["points"]
    assert " ".join(found.trigger.fillna("-")) == "green amber amber red red green red -"
    assert list(found["flags"]) == ["", "", "", "", "heave", "", "", "no_reading"]
    assert (found.amber_mm[0], found.red_mm[0]) == pytest.approx((0.7 * PEAK_MM, 1.2 * PEAK_MM))
    assert (
        "8 monitoring points: 3 red, 2 amber, 2 green, 1 not compared." in out.summary["headlines"]
    )


@pytest.mark.parametrize(
    ("names", "series"),
    [
        (["d_20240213", "d_20231201", "d_20240105"], "d_*"),
        (["2024-02-13", "2023-12-01", "2024-01-05"], "*"),
        (["13/02/2024", "01/12/2023", "05/01/2024"], "*"),
        (["2/13/2024 (mm)", "12/1/2023 (mm)", "1/5/2024 (mm)"], "*"),
    ],
)
def test_a_series_is_ordered_by_date_and_a_gap_is_not_filled(tmp_path, names, series):
    columns = dict(zip(names, ([21, None], [1, 2], [9, 8]), strict=True))
    for keys, expected in (
        ({}, [21, np.nan]),
        ({"date": "2024-01-05"}, [9, 8]),
        ({"date": "2024-01-05", "baseline": "2023-12-01"}, [8, 6]),
    ):
        found = compare(tmp_path, columns, series=series, **keys)["points"]
        assert found.meas_mm.to_numpy() == pytest.approx(expected, nan_ok=True)


def test_levels_become_settlement_from_a_baseline(tmp_path):
    columns = {"2024-01-01": [12.345], "2024-02-01": [12.321]}
    out = compare(tmp_path, columns, series="*", baseline="2024-01-01", to_mm=-1000)
    assert out["points"].meas_mm[0] == pytest.approx(24)


@pytest.mark.parametrize(
    ("columns", "keys", "message"),
    [
        ({"dz (m)": [0.02]}, {"measured": "dz", "to_mm": -1}, "says that it is in m. Give -1000"),
        ({"measured": [3, -9999]}, {}, "row 3.*Leave a missing reading empty"),
        ({"measured": [3, -999]}, {"to_mm": -1}, "row 3.*Leave a missing reading empty"),
        ({"measured": [3]}, {"to_mm": 0}, "to_mm is 0"),
        ({"measured": [3]}, {"amber": 120}, "red that is at least"),
        ({"01/02/2024": [1], "02/01/2024": [2]}, {"series": "*"}, "is not clear"),
        ({"20240101": [1], "2024-01-01": [2]}, {"series": "*"}, "same date"),
        ({"d_20240101": [1]}, {"series": "e_*"}, "no field of studs.csv"),
        ({"d_20240101": [1]}, {"series": "d_*", "date": "2024-01-03"}, 'nearest is "2024-01-01"'),
        ({"d_20240101": [1]}, {"series": "d_*", "baseline": "2024-01-01"}, "not before"),
    ],
)
def test_doubtful_readings_are_refused(tmp_path, columns, keys, message):
    with pytest.raises(InputError, match=message):
        compare(tmp_path, columns, **keys)


def test_metres_taken_as_millimetres_are_warned_of(tmp_path):
    assert "looks like metres" in compare(tmp_path, {"measured": [0.028]}).warnings


def test_plots_show_names_as_they_are_written(tmp_path):
    names = [r"$\bad{$", "_A1"]
    studs = table(tmp_path, {"id": names, "2024-01-01": [0, 0], "2024-02-01": [40, 30]})
    path = write_study(tmp_path, tunnel=[tunnel()], points={"layer": studs, "series": "*"})
    results = run_engine(load_study(path), tmp_path / "out", Progress(), report=False)
    parts = next(c.parts for c in results.chapters if c.title == "Monitoring")
    scatter, history = (part.draw() for part in parts if isinstance(part, Plot))
    for figure in (scatter, history):
        figure.savefig(io.BytesIO(), format="png")
    assert [text.get_text() for text in history.axes[0].get_legend().get_texts()] == names
    red = scatter.axes[0].collections[2].get_offsets()
    assert np.array(red) == pytest.approx(np.array([[PEAK_MM, 40], [PEAK_MM, 30]]), abs=1e-3)


def test_the_real_insar_table_is_read_in_metres_by_date(tmp_path):
    path = shared("data/other/amsterdam_insar_ps.csv")
    given = pd.read_csv(path)
    x, y = Transformer.from_crs(4326, 28992, always_xy=True).transform(given.pnt_lon, given.pnt_lat)
    line = shapely.LineString([(x.mean() - EAST, y.mean() - NORTH + end) for end in (-3000, 3000)])
    found = run_study(
        tmp_path,
        tunnel=[tunnel(layer=layer(line, crs="EPSG:28992"))],
        points={"layer": path, "series": "d_*", "to_mm": -1000},
    )["points"]
    expected = -1000 * given.d_20160715.to_numpy() - PEAK_MM * np.exp(-((x - x.mean()) ** 2) / 200)
    assert found.s_mm.max() > 20
    assert found.resid_mm.to_numpy() == pytest.approx(expected, abs=0.01)
