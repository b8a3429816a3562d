"""The sources against other people's numbers, through the public run."""

import numpy as np
import pytest

from support.published import TAWARIKI, tawariki, xdisp_points


@pytest.mark.parametrize("case", ["single", "twin", "tunnel_box"])
def test_xdisps_points_are_matched_within_0_02_mm(tmp_path, case):
    for ours_mm, theirs_mm in xdisp_points(tmp_path, case):
        assert len(theirs_mm) > 20
        assert ours_mm == pytest.approx(theirs_mm, abs=0.02)


@pytest.mark.parametrize(("scenario", "soil"), TAWARIKI)
def test_all_360_tawariki_values_are_matched_to_the_printed_drawdown(tmp_path, scenario, soil):
    places, ours_mm, theirs_mm, mm_per_metre_of_drawdown = tawariki(tmp_path, scenario, soil)
    assert len(ours_mm) == 360
    error_mm = np.abs(ours_mm - theirs_mm)
    outside = ~(error_mm <= 0.0051 * mm_per_metre_of_drawdown)
    # One cell is printed as 0.72 mm for 0.02 m. That is 0.025 m or just under (0.715 mm), with
    # the settlement rounded up as well, so it is held to the two roundings instead.
    assert places[outside].tolist() == ([[-28.01, 0]] if soil == "mainline" else [])
    assert (error_mm <= 0.005 * mm_per_metre_of_drawdown + 0.005)[outside].all()
