import json
import subprocess
import sys
from concurrent.futures import CancelledError
from pathlib import Path

import pytest
import shapely

from settlement_contours import InputError, load_study, run
from support.studies import layer, tunnel, write_study


def study(folder, loss_pct=1.0, **sections):
    plain = {
        "cell": 4,
        "tunnel": [tunnel(volume_loss=loss_pct)],
        "buildings": {"layer": layer(shapely.box(5, 0, 15, 9))},
    }
    return write_study(folder, **plain | sections)


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


@pytest.fixture
def out(tmp_path):
    """A folder with results in it, and a file of the user's own."""
    run(load_study(study(tmp_path)), tmp_path / "out", report=False)
    (tmp_path / "out/cad/notes.txt").write_text("mine")
    return tmp_path / "out"


def rerun(out, **options):
    return run(load_study(study(out.parent, 2.0)), out, report=False, **options)


def test_a_second_run_replaces_only_our_files(out):
    before = contents(out)
    (out / "settlement.tif.aux.xml").write_text("statistics of the old raster")
    summary = rerun(out)
    after = contents(out)
    assert after.keys() == before.keys()
    assert after["cad/notes.txt"] == b"mine"
    assert after["settlement.tif"] != before["settlement.tif"]
    assert json.loads(after["summary.json"]) == summary


def test_results_that_a_run_no_longer_makes_are_removed(tmp_path, out):
    before = contents(out)
    run(load_study(study(tmp_path, scenario=[{"name": "a"}])), out, report=False)
    rerun(out)
    assert contents(out).keys() == before.keys()
    assert not (out / "scenarios").exists()


def test_cancelling_at_any_stage_leaves_the_previous_results_whole(out):
    before, seen = contents(out), []
    run(
        load_study(study(out.parent)),
        out.parent / "other",
        report=False,
        progress=lambda done, _: seen.append(done),
    )
    assert seen == sorted(seen)
    assert seen[0] == 0 and 0.8 < seen[-1] <= 1
    for stop in seen[:: len(seen) // 6] + seen[-1:]:
        done = [0]
        with pytest.raises(CancelledError):
            rerun(
                out,
                progress=lambda at, _, done=done: done.append(at),
                cancelled=lambda done=done, stop=stop: done[-1] >= stop,
            )
        assert contents(out) == before


@pytest.mark.parametrize("locked", ["results.gpkg", "contours.dxf", "summary.json"])
@pytest.mark.parametrize("failure", [1, 2])
def test_a_locked_file_leaves_the_previous_results_whole(out, monkeypatch, locked, failure):
    """Windows refuses to rename an open file: as the old one leaves, or as the new one arrives."""
    before, rename, tries = contents(out), Path.rename, []

    def as_on_windows(source, target):
        tries.append(source.name)
        if source.name == locked and tries.count(locked) == failure:
            raise PermissionError(13, "The file is being used by another process", str(source))
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", as_on_windows)
    with pytest.raises(InputError, match=f"{locked}: The file is being used.*Close any program"):
        rerun(out)
    assert contents(out) == before


def run_apart(out, preamble):
    script = f"{preamble}\nfrom settlement_contours.cli import main\nraise SystemExit(main())"
    arguments = ["run", study(out.parent, 2.0, cell=1), "--out", out, "--no-report"]
    return subprocess.run(
        [sys.executable, "-B", "-c", script, *arguments], capture_output=True, text=True
    )


@pytest.mark.parametrize("room", [5_000, 110_000])
def test_a_full_disk_leaves_the_previous_results_whole(out, room):
    before = contents(out)
    done = run_apart(
        out, f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    )
    assert done.returncode == 2
    assert "cannot be written" in done.stderr and "Traceback" not in done.stderr
    assert contents(out) == before


KILLED = """
import os, pathlib
rename, renamed = pathlib.Path.rename, []
def die(source, target):
    renamed.append(source)
    return os._exit(9) if len(renamed) == {} else rename(source, target)
pathlib.Path.rename = die
"""


def test_a_run_killed_before_its_results_are_complete_leaves_the_previous_ones(out):
    before = contents(out)
    assert run_apart(out, KILLED.format(1)).returncode == 9
    assert contents(out).items() >= before.items()
    rerun(out)
    assert contents(out).keys() == before.keys()


@pytest.mark.parametrize("rename", [4, 15])
def test_a_run_killed_while_it_moves_its_files_is_undone_by_the_next(out, rename):
    before = contents(out)
    assert run_apart(out, KILLED.format(rename)).returncode == 9
    with pytest.raises(CancelledError):
        rerun(out, cancelled=lambda: True)
    assert contents(out) == before


@pytest.mark.parametrize("name", ["results.gpkg", "summary.json", "cad/contours.dbf", "cad"])
def test_a_file_that_is_not_ours_is_never_overwritten(tmp_path, name):
    theirs = tmp_path / "out" / name
    theirs.parent.mkdir(parents=True)
    theirs.write_text("mine")
    with pytest.raises(InputError, match=f"{theirs.name} is in the way"):
        rerun(tmp_path / "out")
    assert contents(tmp_path / "out") == {name: b"mine"}


def test_an_input_is_never_overwritten(tmp_path, out):
    before = contents(out)
    again = study(tmp_path, buildings={"layer": "out/results.gpkg|layername=buildings"})
    with pytest.raises(InputError, match=r"results\.gpkg is an input"):
        run(load_study(again), out, report=False)
    assert contents(out) == before


def test_results_that_were_edited_are_kept(out):
    layer(shapely.Point(0, 0), note=["mine"]).to_file(out / "results.gpkg", layer="survey")
    (out / "cad/contours.dxf").write_text("redrawn")
    before = contents(out)
    summary = rerun(out)
    after = contents(out)
    assert after["results (edited).gpkg"] == before["results.gpkg"]
    assert after["cad/contours (edited).dxf"] == b"redrawn"
    assert sum("had been edited" in warning for warning in summary["warnings"]) == 2


def test_a_summary_cannot_claim_a_file_outside_its_folder(tmp_path, out):
    (tmp_path / "mine.txt").write_text("mine")
    summary = json.loads((out / "summary.json").read_text())
    summary["files"] |= {"../mine.txt": None, str(tmp_path / "mine.txt"): None}
    (out / "summary.json").write_text(json.dumps(summary))
    rerun(out)
    assert (tmp_path / "mine.txt").read_text() == "mine"


def test_two_runs_cannot_share_a_folder(out):
    refusals = []

    def intrude(done, _):
        if done > 0.3 and not refusals:
            with pytest.raises(InputError, match="another run is writing here") as refusal:
                rerun(out)
            refusals.append(refusal)

    assert rerun(out, progress=intrude)["counts"]["buildings"] == 1
    assert refusals
