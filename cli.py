"""The settlement-contours command."""

from __future__ import annotations

import argparse
import json
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from . import __version__, load_study
from .engine.messages import InputError
from .engine.progress import Progress

__all__ = ["main"]

_BAD_INPUT, _INTERRUPTED = 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    # The engine shares out its own work, and the linear algebra's threads would only fight it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows code page lacks some of our symbols
            stream.reconfigure(errors="replace")
    try:
        options.command(options)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print("Cancelled. Earlier results are as they were.", file=sys.stderr)
        return _INTERRUPTED
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="settlement-contours",
        description="Settlement contours and damage risk for tunnels, shafts and drawdown.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = commands.add_parser("run", help="work out a study and write its results")
    run.add_argument("study", metavar="STUDY.toml", type=Path)
    run.add_argument("--out", metavar="DIR", type=Path, required=True, help="for the results")
    run.add_argument(
        "--no-report", action="store_true", help="leave out map.png, report.html and buildings.xlsx"
    )
    run.set_defaults(command=_run)

    example = commands.add_parser("example", help="write an example study, ready to run or edit")
    example.add_argument("folder", metavar="DIR", type=Path)
    example.set_defaults(command=_example)

    fit = commands.add_parser("fit", help="find volume loss and K from measured points, as JSON")
    fit.add_argument("study", metavar="STUDY.toml", type=Path)
    fit.set_defaults(command=_fit)
    return parser


def _run(options: argparse.Namespace) -> None:
    study = load_study(options.study)
    from .engine.run import run_study
    from .engine.writers.summary import headlines

    with _progress_bar() as progress:
        summary = run_study(study, options.out, progress, report=not options.no_report).summary
    _print_warnings(summary)
    print(*headlines(summary), f"Results are in {options.out}", sep="\n")


def _example(options: argparse.Namespace) -> None:
    from .engine.example import write_example

    path = write_example(options.folder)
    print(
        f"Wrote {path}. Run it with:\n"
        f'  settlement-contours run "{path}" --out "{path.parent / "results"}"'
    )


def _fit(options: argparse.Namespace) -> None:
    study = load_study(options.study)
    from .engine.stages.monitoring.fit import fit_study

    with _progress_bar() as progress:
        fitted = fit_study(study, progress)
    _print_warnings(fitted)
    print(json.dumps(fitted, indent=2, allow_nan=False))


def _print_warnings(summary: dict[str, Any]) -> None:
    for warning in summary["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    """On a terminal only, so that a log holds nothing but messages."""
    if not sys.stderr.isatty():
        yield Progress()
        return
    from tqdm import tqdm

    with tqdm(
        total=1.0, leave=False, bar_format="{desc:28}{percentage:3.0f}% |{bar}| {elapsed}"
    ) as bar:

        def show(fraction: float, label: str) -> None:
            bar.n = fraction
            bar.set_description_str(label)

        yield Progress(show)


if __name__ == "__main__":
    sys.exit(main())
