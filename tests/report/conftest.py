import pytest
import shapely
from report.reading import page_of

import settlement_contours
from settlement_contours.engine.progress import Progress
from settlement_contours.engine.run import run_study
from support.studies import layer, tunnel, write_study


@pytest.fixture(scope="session")
def worked_out(tmp_path_factory):
    """Run a study, and keep its results to hand."""

    def run(report=True, **document):
        folder = tmp_path_factory.mktemp("study")
        study = settlement_contours.load_study(write_study(folder, **document))
        return run_study(study, folder / "out", Progress(), report=report)

    return run


@pytest.fixture(scope="session")
def street(worked_out):
    """Of every kind of building one, over a tunnel along x = 0, with awkward names."""
    buildings = {
        "far": (shapely.box(100, 0, 110, 10), 0),
        "$x$": (shapely.box(-6, 60, 6, 70), 0),
        "<b>": (shapely.LineString([(-30, 0), (30, 0)]), 2),
        "lost": (None, 0),
        "=1+1": (shapely.box(-8, -70, 8, -50), 18),
        "bell\x07": (shapely.box(10, 30, 25, 40), 2),
    }
    shapes, depths = zip(*buildings.values(), strict=True)
    fields = {"ref": list(buildings), "foundation_depth": depths, "category": list("abcdef")}
    return worked_out(
        title="=2+2 <i>High</i> $\\street{$",
        cell=1,
        tunnel=tunnel(((0, -150), (0, 150)), volume_loss=2.0, name="$\\up{$"),
        buildings={"layer": layer(shapes, **fields), "id": "ref", "height": 12, "sheets": 3},
    )


@pytest.fixture(scope="session")
def page(street):
    return page_of(street.folder)
