"""Real soundings against liquepy, a second implementation. by_liquepy.py lists how it differs."""

import numpy as np
import pytest
from hazards.by_liquepy import FILES, safety_factors, settlement, theirs

from settlement_contours.engine.liquefaction.events import CANTERBURY
from settlement_contours.engine.liquefaction.profile import Options
from settlement_contours.engine.liquefaction.settlement import assess
from settlement_contours.engine.readers.cpt.files import read_soundings
from support import shared


def assessed(file, options):
    (sounding,) = read_soundings(shared(f"data/cpt/{file}")).soundings
    return assess(sounding, CANTERBURY, options)


def check_safety(assessment):
    sounding = assessment.sounding
    for response in assessment.responses:
        ours, converged, _ = safety_factors(assessment, response)
        assert len(ours) > 0.7 * np.isfinite(sounding.qc_kpa + sounding.fs_kpa).sum()
        np.testing.assert_allclose(ours, converged, rtol=0.02)


@pytest.mark.parametrize("file", FILES)
def test_every_factor_of_safety_is_within_2_percent_of_liquepy(file):
    check_safety(assessed(file, Options(water_depth_m=1.0)))


@pytest.mark.parametrize(
    "options",
    [Options(probability_pct=50, c_fc=0.2), Options(85, ic_cutoff=2.4, area_ratio=0.5)],
)
def test_options_act_as_they_do_in_liquepy(options):
    check_safety(assessed("standard_1.csv", options))


@pytest.mark.parametrize("file", FILES)
def test_index_total_and_lsn_are_within_5_percent_of_liquepy(file):
    assessment = assessed(file, Options(water_depth_m=1.0))
    for response in assessment.responses:
        index_mm, total_mm, lsn = settlement(theirs(assessment, response.event)[1])
        assert response.index_mm == pytest.approx(index_mm, rel=0.05, abs=3)
        assert response.total_mm == pytest.approx(total_mm, rel=0.05, abs=3)
        assert response.lsn == pytest.approx(lsn, rel=0.05, abs=1)
