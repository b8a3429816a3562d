"""Results are written aside and moved into place when complete, so that nothing is ever lost."""

from __future__ import annotations

import itertools
import os
import shutil
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from ..messages import InputError
from ..study.references import refuse_archive_mark
from .manifest import SUMMARY, edited_files, files_in, our_files

WORKING = ".settlement-contours"
# What GDAL, SQLite and QGIS keep beside a file. Left there, they would be read as the new file's.
_SIDECARS = ("-wal", "-shm", "-journal", ".aux.xml", ".ovr")


@dataclass(frozen=True)
class Staging:
    out_dir: Path

    @property
    def new(self) -> Path:
        return self.out_dir / WORKING / "new"

    @property
    def _old(self) -> Path:
        return self.out_dir / WORKING / "old"

    @property
    def _arriving(self) -> Path:
        """The list of new files, which exists only while they are being moved in."""
        return self.out_dir / WORKING / "arriving"

    def check_free(self, names: Iterable[str], inputs: Iterable[Path] = ()) -> None:
        """Refuse to replace an input, or a file that no run of ours wrote."""
        ours, names = our_files(self.out_dir), list(names)
        read = {_identity(path) for path in inputs if path.exists()}
        for name in dict.fromkeys([*names, *ours]):
            path = self.out_dir / name
            if path.exists() and _identity(path) in read:
                raise InputError(
                    f"{path} is an input to this study, and the results would replace it. "
                    "Choose another output folder."
                )
            in_the_way = [path] if os.path.lexists(path) and name not in ours else []
            in_the_way += [folder for folder in path.parents if folder.is_file()]
            if in_the_way:
                raise InputError(
                    f"{in_the_way[0]} is in the way, and is not listed in a {SUMMARY} of ours "
                    "there. Move it, or choose another output folder."
                )

    def commit(self, inputs: Iterable[Path]) -> None:
        arriving = sorted(files_in(self.new), key=lambda name: name == SUMMARY)
        self.check_free(arriving, inputs)
        edited = edited_files(self.out_dir)
        leaving = [
            name + suffix
            for name in dict.fromkeys([*our_files(self.out_dir), *arriving])
            for suffix in ("", *_SIDECARS)
            if (self.out_dir / (name + suffix)).is_file()
        ]
        for name, kept in self._names_to_keep(edited).items():
            for suffix in ("", "-wal"):
                if name + suffix in leaving:
                    shutil.copy2(self.out_dir / (name + suffix), self.out_dir / (kept + suffix))
        # A file that another program holds open stops the first step, before any new one is in.
        for name in leaving:
            _move(self.out_dir / name, self._old / name)
        (self.new.parent / "list").write_text("\n".join(arriving), encoding="utf-8")
        (self.new.parent / "list").replace(self._arriving)
        for name in arriving:
            _move(self.new / name, self.out_dir / name)
        for name in leaving:
            for folder in list(Path(name).parents)[:-1]:
                with suppress(OSError):  # only an empty folder goes
                    (self.out_dir / folder).rmdir()

    def settle(self) -> None:
        """Undo a commit that did not finish, as after a failure or a kill, and clear up."""
        if (self.new / SUMMARY).exists():
            if self._arriving.exists():
                for name in self._arriving.read_text(encoding="utf-8").splitlines():
                    if not (self.new / name).exists() and (self.out_dir / name).exists():
                        _move(self.out_dir / name, self.new / name)
                self._arriving.unlink()
            for name in files_in(self._old):
                _move(self._old / name, self.out_dir / name)
        self._arriving.unlink(missing_ok=True)
        for folder in (self._old, self.new):
            shutil.rmtree(folder, ignore_errors=True)

    def _names_to_keep(self, edited: list[str]) -> dict[str, str]:
        for number in itertools.count(1):
            mark = " (edited)" if number == 1 else f" (edited {number})"
            kept = {
                name: Path(name).with_stem(Path(name).stem + mark).as_posix() for name in edited
            }
            if not any((self.out_dir / name).exists() for name in kept.values()):
                break
        return kept


@contextmanager
def staged(out_dir: Path) -> Iterator[Staging]:
    """An empty folder to write in. Unless it is committed, `out_dir` is left as it was."""
    refuse_archive_mark(out_dir)
    staging, working = Staging(out_dir), out_dir / WORKING
    made = [folder for folder in (working, *working.parents) if not os.path.lexists(folder)]
    try:
        working.mkdir(parents=True, exist_ok=True)
        with _locked(working / "lock", out_dir):
            staging.settle()
            try:
                staging.new.mkdir()
                yield staging
            finally:
                staging.settle()
    except OSError as error:
        raise InputError(_cannot_write(out_dir, error)) from None
    finally:
        with suppress(OSError):
            for folder in dict.fromkeys([working, *made]):
                folder.rmdir()


@contextmanager
def _locked(path: Path, out_dir: Path) -> Iterator[None]:
    """SQLite's lock works on every platform, and a killed process lets go of it."""
    with ExitStack() as stack:
        try:
            lock = stack.enter_context(closing(sqlite3.connect(path, timeout=0)))
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if "locked" not in str(error):
                raise OSError(str(error)) from None
            raise InputError(
                f"{out_dir}: another run is writing here. Wait for it, or choose another folder."
            ) from None
        try:
            yield
        finally:
            lock.close()
            with suppress(OSError):
                path.unlink()


def _cannot_write(out_dir: Path, error: OSError) -> str:
    name = Path(error.filename).name if error.filename else ""
    cause = f"{name}: {error.strerror}" if name and error.strerror else str(error)
    return (
        f"{out_dir}: the results cannot be written ({cause}). Close any program that has them "
        "open, and check that this is a folder that you may write to, with space to spare. "
        "Earlier results are as they were."
    )


def _identity(path: Path) -> object:
    """The same for every name of one file. Some network drives number no files."""
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.rename(target)
