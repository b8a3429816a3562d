"""Print speed as ratios taken in one run, with peak memory. Name cases to run only those."""

from __future__ import annotations

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import cases
import numpy as np
import shapely
from closed_form import closed_form_raster_mm, segments
from one_at_a_time import assess_one

from settlement_contours import load_study
from settlement_contours.engine.damage.assessment import assess
from settlement_contours.engine.damage.explain import explain
from settlement_contours.engine.mapping.grid import TILE, Grid, Tile
from settlement_contours.engine.model import Model, read_model
from settlement_contours.engine.progress import THREADS, Progress
from settlement_contours.engine.sources.ground import Ground
from settlement_contours.engine.sources.tunnel import Tunnel

REPEATS = 3
# A process is charged with its parent's memory, so a small one starts it and reads the peak.
_MEASURE = (
    "import resource, subprocess, sys; "
    "subprocess.run(sys.argv[1:], check=True, capture_output=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float


def timed(work: Callable[[], object], repeats: int = REPEATS) -> tuple[float, object]:
    """The best time, and the outcome."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        outcome = work()
        times.append(time.perf_counter() - start)
    return min(times), outcome


def process(arguments: list[object], writes: Path, repeats: int = REPEATS) -> Cost:
    costs = []
    for _ in range(repeats):
        shutil.rmtree(writes, ignore_errors=True)
        command = [sys.executable, "-c", _MEASURE, sys.executable, *map(str, arguments)]
        start = time.perf_counter()
        kilobytes = int(subprocess.check_output(command))
        costs.append(Cost(time.perf_counter() - start, kilobytes / 1024))
    return min(costs)


def row(measure: str, result: str, target: str, detail: str) -> None:
    print(f"| {measure} | {result} | {target} | {detail} |", flush=True)


class Benchmarks:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.plain, self.what_if = cases.metro(folder / "metro", 10)

    @cached_property
    def model(self) -> Model:
        return read_model(load_study(self.plain), Progress())

    @cached_property
    def plain_cost(self) -> Cost:
        return self._run(self.plain)

    def _run(self, study: Path, repeats: int = REPEATS) -> Cost:
        out = study.with_suffix("")
        command = ["-m", "settlement_contours.cli", "run", study, "--out", out, "--no-report"]
        return process(command, out, repeats)

    def _against_floor(self, name: str, study: Path, ours: Cost, target: str) -> None:
        copy = self.folder / "copy"
        floor = process([Path(__file__).with_name("floor.py"), study.with_suffix(""), copy], copy)
        result = f"{ours.seconds / floor.seconds:.1f} × the floor, {ours.megabytes:.0f} MB"
        row(name, result, target, f"{ours.seconds:.1f} s against {floor.seconds:.1f} s")

    def raster(self) -> None:
        (tunnel,) = self.model.ground.of(Tunnel)
        grid = Grid.covering(tunnel.reach, 1.0, self.model.site, "")
        x_m, y_m = grid.centres_m(range(grid.rows), range(grid.columns))

        def separable() -> list[tuple[range, range, np.ndarray]]:
            fresh = replace(tunnel)  # with nothing worked out ahead

            def work(tile: Tile) -> tuple[range, range, np.ndarray]:
                """As a run does: the part of the tile that the tunnel reaches."""
                (top, left), (bottom, right) = (
                    tile.reached[:, :2].min(0),
                    tile.reached[:, 2:].max(0),
                )
                rows, columns = tile.rows[top:bottom], tile.columns[left:right]
                return rows, columns, fresh.settlement_on_grid(*grid.centres_m(rows, columns))

            tiles = [tile for tile in grid.tiles(fresh.reach, TILE) if len(tile.reached)]
            return list(Progress().map(work, tiles))

        ours_s, tiles = timed(separable, 7)
        theirs_s, whole_mm = timed(
            lambda: closed_form_raster_mm(segments(tunnel.axis), x_m, y_m[::-1])[::-1], 7
        )
        apart_mm = max(
            np.abs(mm - whole_mm[r.start : r.stop, c.start : c.stop]).max() for r, c, mm in tiles
        )
        result = f"{theirs_s / ours_s:.1f} × faster, within {apart_mm:.3f} mm"
        row("Tunnel raster", result, "15 ×, 0.01 mm", f"{ours_s:.3f} s against {theirs_s:.2f} s")

    def buildings(self) -> None:
        (tunnel,) = self.model.ground.of(Tunnel)
        ground, town = Ground((tunnel,)), self.model.buildings

        def plainly() -> np.ndarray:
            found = np.zeros((len(town), 3))
            for n in np.flatnonzero(ground.reaches(town.outline)):
                found[n] = assess_one(
                    tunnel, town.outline[n], town.found.depth_m[n], town.beams.height_m[n]
                )
            return found

        ours_s, ours = timed(lambda: assess(ground, town, Progress()))
        theirs_s, theirs = timed(plainly, 1)
        moving = ours.settlement_mm >= 1
        apart = np.abs(ours.strain_pct[moving] / theirs[moving, 2] - 1)
        result = f"{theirs_s / ours_s:.1f} × faster, within {apart.max():.2%}"
        detail = f"{ours_s:.1f} s against {theirs_s:.1f} s, {moving.sum():,} buildings moving 1 mm"
        row("Building assessment", result, "10 ×, 0.5%", detail)

    def monaco(self) -> None:
        if cases.MONACO.exists():
            study = cases.monaco(self.folder)
            self._against_floor("Monaco", study, self._run(study), "2 ×, 1 GB")
        else:
            row("Monaco", "not run", "", "../shared is absent")

    def metro(self) -> None:
        self._against_floor("Metro", self.plain, self.plain_cost, "3 ×, 1 GB")

    def _against_metro(self, name: str, study: Path, target: str) -> None:
        cost, plain_s = self._run(study, 1), self.plain_cost.seconds
        result = f"{cost.seconds / plain_s:.1f} × Metro, {cost.megabytes:.0f} MB"
        row(name, result, target, f"{cost.seconds:.1f} s against {plain_s:.1f} s")

    def large(self) -> None:
        self._against_metro("Metro × 10", cases.metro(self.folder / "large", 100)[0], "12 ×, 3 GB")

    def searches(self) -> None:
        self._against_metro("Metro with deviation and fixes", self.what_if, "10 ×")

    def inspect(self) -> None:
        ground, town = self.model.ground, self.model.buildings
        (tunnel,) = ground.of(Tunnel)
        over = np.flatnonzero(
            shapely.intersects(town.outline, shapely.multilinestrings(tunnel.axis.lines[::20]))
        )
        slowest_s = max(timed(lambda n=n: explain(ground, town, n))[0] for n in over[:20])
        row(
            "Explaining one building",
            f"{slowest_s:.3f} s",
            "0.1 s with its plot",
            "the slowest of 20",
        )


def main(names: list[str]) -> None:
    every = ["raster", "buildings", "monaco", "metro", "large", "searches", "inspect"]
    if unknown := set(names) - set(every):
        sys.exit(f"No case is named {unknown.pop()}. Choose from: {', '.join(every)}.")
    print(f"{THREADS} threads\n\n| Measure | Result | Target | Detail |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        benchmarks = Benchmarks(Path(folder))
        for name in names or every:
            getattr(benchmarks, name)()


if __name__ == "__main__":
    main(sys.argv[1:])
