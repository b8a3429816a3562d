"""What a release has offered, later ones keep."""

from pathlib import Path

import pytest

import settlement_contours
from settlement_contours.engine.study.sections import GENERAL, SECTIONS
from support.studies import tunnel, write_study


def test_every_released_key_and_choice_is_still_taken():
    _, *lines = Path(__file__).with_name("released_keys.txt").read_text().splitlines()
    released = {(line.split(": ")[0], word) for line in lines for word in line.split()[1:]}
    offered = {
        (section.key or "top", word)
        for section in (GENERAL, *SECTIONS.values())
        for p in section.parameters
        for word in (
            p.key,
            *(f"{p.key}={c}" for c in p.choices),
            *(f"{p.key}.{c.key}" for c in p.columns),
        )
    }
    assert offered == released


def test_the_package_offers_only_the_public_names():
    assert settlement_contours.__all__ == ["InputError", "load_study", "run"]


def test_a_study_from_a_later_release_is_refused_with_advice(tmp_path):
    with pytest.raises(settlement_contours.InputError, match=r"version is 2.*update"):
        settlement_contours.load_study(write_study(tmp_path, version=2, tunnel=[tunnel()]))
