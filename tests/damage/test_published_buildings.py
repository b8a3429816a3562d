import numpy as np
import pytest

from settlement_contours.engine.damage.categories import category
from support.published import metrolink, reference, xdisp_facade, xdisp_zone_strains

LAST_DIGIT = {
    "s_max_mm": 1,
    "slope_pct": 0.01,
    "hogging_deflection_mm": 0.1,
    "hogging_eh_pct": 0.01,
    "strain_pct": 0.01,
}


@pytest.mark.parametrize("row", range(18))
def test_metrolink_case_matches_to_its_last_printed_digit(tmp_path, row):
    case = reference("metrolink_cases").iloc[row]
    ours = metrolink(tmp_path, case)
    for column, unit in LAST_DIGIT.items():
        assert ours[column] == pytest.approx(case[column], abs=unit), column
    if "/" in case.printed_category:
        assert str(ours["category"]) in case.printed_category.split("/")


def test_xdisp_zone_strains_match_within_a_thousandth():
    zones, strain = xdisp_zone_strains()
    assert len(zones) == 68
    np.testing.assert_allclose(strain, zones.max_tensile_strain, rtol=0.001)
    assert category(100 * strain, 0 * strain).tolist() == zones.category.tolist()


def test_xdisp_twin_tunnel_facade_matches_within_half_a_percent(tmp_path):
    theirs, ours = reference("xdisp_twin_facade"), xdisp_facade(tmp_path)
    assert ours["mode"].tolist() == theirs["mode"].tolist()
    assert ours.category.tolist() == theirs.category.tolist()
    np.testing.assert_allclose(ours.end_m, theirs.end_m, rtol=0.005)
    np.testing.assert_allclose(ours.defl_pct, 100 * theirs.deflection_ratio, rtol=0.005)
    np.testing.assert_allclose(ours.eh_pct, 100 * theirs.horizontal_strain, rtol=0.005)
    np.testing.assert_allclose(ours.strain_pct, 100 * theirs.max_tensile_strain, rtol=0.005)
