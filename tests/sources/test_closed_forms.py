import numpy as np
import pytest
from pytest import approx
from readers.small_sites import BORE, layer, read
from scipy.special import ndtr

AREA = 0.01 * np.pi * 6**2 / 4


def tunnel(folder, line="LINESTRING (0 0, 300 0)", **keys):
    return read(folder, tunnel=BORE | {"layer": layer(folder / "axis.csv", line)} | keys)


@pytest.mark.parametrize("depth", [0, 5, 15])
@pytest.mark.parametrize(
    ("rule", "width", "focus"),
    [
        ("k", lambda h: 0.5 * h, 0),
        ("oreilly-new-clay", lambda h: 0.43 * h + 1.1, 0),
        ("oreilly-new-sand", lambda h: 0.28 * h - 0.1, 0),
        ("mair", lambda h: 0.175 * 20 + 0.325 * h, 0.175 * 20 / 0.325),
    ],
    ids=["k", "clay", "sand", "mair"],
)
def test_straight_drive_matches_attewell_and_woodman(tmp_path, rule, width, focus, depth):
    h = 20 - depth
    i = width(h)
    a, b = (v.ravel() for v in np.meshgrid([-i, 0, i / 2, 150, 300 + i], [-2 * i, 0, i]))
    g = 1000 * AREA / (np.sqrt(2 * np.pi) * i) * np.exp(-(b**2) / (2 * i**2))
    w = g * (ndtr(a / i) - ndtr((a - 300) / i))
    ends = np.exp(-(a**2) / (2 * i**2)) - np.exp(-((a - 300) ** 2) / (2 * i**2))
    u, v = g * i / ((h + focus) * np.sqrt(2 * np.pi)) * ends, -w * b / (h + focus)

    site = tunnel(tmp_path, width=rule, k=0.5 if rule == "k" else None)
    moved = site.movement(*zip(a, b, strict=True), depth=depth)
    assert moved.settlement_mm == approx(w, abs=0.01)
    assert moved.horizontal_mm == approx(np.array([u, v]), abs=0.01)


@pytest.mark.parametrize(
    ("line", "length"),
    [
        ("LINESTRING Z (0 0 -20, 100 0 -20, 100 100 -20)", 200),
        ("LINESTRING Z (0 0 -20, 100 0 -20, 20 60 -20)", 200),
        ("LINESTRING Z (0 0 -5, 100 0 -30, 100 50 -10)", 150),
    ],
    ids=["right angle", "hairpin", "diving"],
)
def test_bend_conserves_trough_volume(tmp_path, line, length):
    name = layer(tmp_path / "axis.csv", line)
    keys = BORE | {"layer": name, "axis_depth": None, "axis_level": "z"}
    (source,) = read(tmp_path, ground_level=0, tunnel=keys).ground.sources
    grid = np.arange(-100.0, 200)
    volume = source.settlement_on_grid(grid, grid).sum(dtype=float) / 1000
    assert volume == approx(AREA * length, rel=1e-4)


def test_reversing_or_splitting_a_tunnel_changes_no_movement(tmp_path):
    places = np.random.default_rng(0).uniform([60, -30], [140, 40], (50, 2))
    whole = tunnel(tmp_path, "LINESTRING (0 0, 100 0, 160 80)").movement(*places)
    split = "MULTILINESTRING ((160 80, 130 40), (0 0, 93 0), (130 40, 100 0, 93 0))"
    other = tunnel(tmp_path, split).movement(*places)
    assert other.settlement_mm == approx(whole.settlement_mm, abs=1e-4)
    assert other.horizontal_mm == approx(whole.horizontal_mm, abs=1e-4)
