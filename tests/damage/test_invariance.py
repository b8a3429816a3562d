"""What must not change a building's result. The town is invented."""

import numpy as np
import pytest
import shapely
from shapely.affinity import rotate, translate
from shapely.ops import substring

from settlement_contours.engine import progress
from settlement_contours.engine.damage import footprints
from support.studies import layer, run_study, tunnel

NUMBERS = ["s_max_mm", "slope_pct", "strain_pct"]
CLASSES = ["contour_mm", "rankin", "category", "special", "phase", "flags"]
ANGLES = np.radians(np.arange(0, 91, 3))
AXIS = shapely.LineString(
    [(-100, 0), *zip(90 * np.sin(ANGLES), 90 - 90 * np.cos(ANGLES), strict=True), (130, 160)]
)
SHAFT = shapely.Point(-60, -30)


def town():
    random, shapes = np.random.default_rng(7), []
    for number in range(160):
        width, depth = random.integers(6, 30, 2)
        shape = shapely.box(0, 0, width, depth)
        if number % 4 == 1:
            shape -= shapely.box(width / 2, depth / 2, 99, 99)
        if number % 4 == 2:
            shape -= shapely.box(2, 2, width - 2, depth - 2)
        if number % 16 == 3:
            shape = shapely.Point(0, 0).buffer(width / 2, quad_segs=8)
        on_axis = AXIS.interpolate(random.random(), normalized=True)
        shape = rotate(shape, random.choice([0, random.uniform(0, 90)]))
        shapes.append(
            translate(shape, *(np.array(on_axis.coords[0]) + random.integers(-40, 20, 2)))
        )
    return shapes


def results(folder, move=lambda shape: shape, axes=(AXIS,), shapes=None, **general):
    return run_study(
        folder,
        **{"cell": 4} | general,
        tunnel=[tunnel(layer=layer([move(axis)])) for axis in axes],
        shaft=[{"layer": layer(move(SHAFT)), "diameter": 10, "depth": 25}],
        buildings={
            "layer": layer(map(move, shapes or town()), foundation_depth=np.arange(160) % 3 * 1.5)
        },
    )["buildings"]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    found = results(tmp_path_factory.mktemp("plain"))
    assert found.category.nunique() >= 3
    return found


def assert_same(found, plain, rtol):
    np.testing.assert_allclose(found[NUMBERS], plain[NUMBERS], rtol=rtol, atol=1e-5)
    assert found[CLASSES].equals(plain[CLASSES])


@pytest.mark.parametrize("degrees", [37, 90, 211])
def test_rotating_and_moving_the_site_changes_nothing(tmp_path, plain, degrees):
    moved = results(
        tmp_path, lambda shape: translate(rotate(shape, degrees, (0, 0)), 4321.5, -987.25)
    )
    assert_same(moved, plain, 1e-4)


def test_reversing_the_tunnel_changes_nothing(tmp_path, plain):
    assert_same(results(tmp_path, axes=[AXIS.reverse()]), plain, 1e-4)


def test_splitting_the_tunnel_changes_nothing(tmp_path, plain):
    parts = [substring(AXIS, *span) for span in ((0, 47.3), (47.3, 171.9), (171.9, AXIS.length))]
    assert_same(results(tmp_path, axes=parts), plain, 1e-3)


def test_adding_vertices_to_a_footprint_changes_nothing(tmp_path, plain):
    assert_same(results(tmp_path, shapes=[shape.segmentize(0.37) for shape in town()]), plain, 2e-4)


def test_a_shaky_hand_changes_little(tmp_path):
    boxes, random = (
        [shapely.box(x, 0, x + 14, 9) for x in range(-20, 20, 3)],
        np.random.default_rng(3),
    )
    shaky = []
    for box in boxes:
        xy = shapely.get_coordinates(box.segmentize(0.5))[:-1]
        shaky.append(
            shapely.Polygon(np.roll(xy + random.uniform(-0.02, 0.02, xy.shape), 5, axis=0))
        )
    outcome = run_study(
        tmp_path, cell=5, tunnel=[tunnel()], buildings={"layer": layer(boxes + shaky)}
    )
    strain_pct = outcome["buildings"].strain_pct.to_numpy().reshape(2, -1)
    np.testing.assert_allclose(strain_pct[1], strain_pct[0], rtol=0.02)
    assert outcome["zones"].groupby("building").line.nunique().eq(5).all()


def test_the_cell_size_changes_nothing(tmp_path, plain):
    assert_same(results(tmp_path, cell=17), plain, 0)


def test_batches_and_threads_change_nothing(tmp_path, plain, monkeypatch):
    monkeypatch.setattr(footprints.in_batches, "__defaults__", (7,))
    monkeypatch.setattr(progress, "THREADS", 3)
    assert_same(results(tmp_path), plain, 1e-9)


def test_sources_add(tmp_path):
    points = {
        "layer": layer(shapely.points(np.random.default_rng(2).uniform(-80, 20, (200, 2)))),
        "depth": 2,
    }
    centre = layer(SHAFT)
    sources = {
        "tunnel": [tunnel(layer=layer(AXIS))],
        "shaft": [{"layer": centre, "diameter": 10, "depth": 25}],
        "drawdown": [
            {
                "layer": centre,
                "diameter": 10,
                "at_wall": 2,
                "radius": 90,
                "soil": [{"thickness": 5, "mv": 0.3}],
            }
        ],
    }

    def moved(name, **some):
        return run_study(tmp_path / name, cell=5, points=points, **some)["points"][
            ["s_mm", "ux_mm", "uy_mm"]
        ]

    each = [moved(kind, **{kind: entries}) for kind, entries in sources.items()]
    assert all(part.s_mm.max() > 5 for part in each)
    np.testing.assert_allclose(moved("all", **sources), sum(each), atol=1e-9)
