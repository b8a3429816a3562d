import hashlib
import json
import subprocess
import sys

import pytest

import settlement_contours
from settlement_contours.cli import main
from support.studies import Outcome, tunnel, write_study


def command(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "settlement_contours.cli", *map(str, arguments)],
        capture_output=True,
        text=True,
    )


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """In a process of its own, so with rasterio and without QGIS."""
    folder = tmp_path_factory.mktemp("example") / "é x"
    assert command("example", folder).returncode == 0
    done = command("run", folder / "study.toml", "--out", folder / "results")
    assert (done.returncode, done.stderr) == (0, "")
    summary = json.loads((folder / "results/summary.json").read_text(encoding="utf-8"))
    return Outcome(folder / "results", summary), done.stdout


def test_the_example_spans_several_categories_and_writes_every_file(example):
    outcome, printed = example
    buildings = outcome["buildings"]
    assert len(buildings) > 200
    assert buildings.category.nunique() >= 4
    assert f"{len(buildings)} buildings" in printed
    assert "greenfield" in printed
    written = {
        path.relative_to(outcome.folder).as_posix()
        for path in outcome.folder.rglob("*")
        if path.is_file()
    }
    assert written == {*outcome.summary["files"], "summary.json"}
    assert written >= {
        "settlement.tif",
        "results.gpkg",
        "map.png",
        "report.html",
        "buildings.xlsx",
        "cad/contours.shp",
        "cad/contours.dxf",
    }


def test_the_summary_holds_the_resolved_study_and_each_inputs_hash(example):
    outcome, _ = example
    summary = outcome.summary
    assert summary["version"] == settlement_contours.__version__
    assert summary["study"]["tunnel"][0]["width"] == "k"
    assert summary["study"]["shaft"][0]["depth"] == "depth"
    assert summary["counts"]["by_category"]["3"] == (outcome["buildings"].category == 3).sum()
    inputs = [path for path in outcome.folder.parent.iterdir() if path.is_file()]
    assert summary["inputs"] == {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in inputs
    }


def test_result_fields_fit_a_shapefile(example):
    outcome, _ = example
    for name in ("contours", "bands", "buildings", "zones", "tunnels", "shafts", "allowable_vl"):
        assert max(map(len, outcome[name].columns)) <= 10


def test_the_example_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "study.toml").write_text("mine")
    assert main(["example", str(tmp_path)]) == 2
    assert "study.toml is already there" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"diameter": None}, "diameter is missing"),
        ({"axis_depth": None}, "axis_depth"),
        ({"volume_loss": None}, "volume_loss is missing"),
        ({"k": None}, "k is missing"),
        ({"volume_loss": 75}, "volume_loss is 75, outside 0 to 20"),
        ({"diameter": -3}, "diameter is -3"),
        ({"volume_los": 1}, 'Did you mean "volume_loss"?'),
        ({"width": "miar"}, 'Did you mean "mair"?'),
        ({"k": "kay"}, 'k is "kay"'),
        ({"layer": "absent.gpkg"}, "absent.gpkg, which does not exist"),
    ],
)
def test_a_bad_parameter_is_named_with_exit_status_2(tmp_path, capsys, keys, message):
    study = write_study(tmp_path, tunnel=[tunnel(**keys)])
    assert main(["run", str(study), "--out", str(tmp_path / "out")]) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert not (tmp_path / "out").exists()


def test_tunnels_come_out_with_their_level_as_z(tmp_path):
    study = write_study(tmp_path, cell=5, ground_level=12, tunnel=[tunnel(raise_by=2, face=500)])
    assert main(["run", str(study), "--out", str(tmp_path / "out"), "--no-report"]) == 0
    (line,) = Outcome(tmp_path / "out", {})["tunnels"].geometry
    assert (line.length, {z for _, _, z in line.coords}) == (500, {-6})
    assert not (tmp_path / "out/map.png").exists()


def test_importing_the_package_imports_nothing_heavy():
    script = "import sys, settlement_contours; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert not {"numpy", "pandas", "matplotlib", "qgis"} & set(loaded.stdout.split())
