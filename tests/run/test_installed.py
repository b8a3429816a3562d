"""The package as pip installs it, away from the checkout."""

import shutil
import subprocess
import sys
import zipfile

import pytest

from support import ROOT


def call(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """The working tree as a repository of its own, under another name."""
    folder = tmp_path_factory.mktemp("installed") / "any-name"
    left_out = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "demo")
    shutil.copytree(ROOT, folder, ignore=left_out)
    call("git", "init", "--quiet", cwd=folder)
    call("git", "add", ".", cwd=folder)
    call(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "commit",
        "-qm",
        "copy",
        cwd=folder,
    )
    return folder


@pytest.fixture(scope="module")
def wheel(checkout):
    call(
        sys.executable,
        "-m",
        "pip",
        "wheel",
        "--no-deps",
        "--no-build-isolation",
        "-w",
        checkout.parent,
        checkout,
    )
    return next(checkout.parent.glob("*.whl"))


def test_the_wheel_holds_every_module_and_resource(checkout, wheel):
    wanted = {
        f"settlement_contours/{path.relative_to(checkout).as_posix()}"
        for folder in ("engine", "ui", "resources")
        for path in (checkout / folder).rglob("*")
        if path.is_file()
    }
    names = set(zipfile.ZipFile(wheel).namelist())
    assert wanted <= names
    assert not [name for name in names if "/tests/" in name]


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_with_pip_it_runs_the_example(tmp_path, checkout, wheel, source, monkeypatch):
    what = wheel if source == "wheel" else f"git+{checkout.as_uri()}"
    call(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        tmp_path / "site",
        what,
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    monkeypatch.chdir(tmp_path)
    where = call(
        sys.executable, "-c", "import settlement_contours; print(settlement_contours.__file__)"
    )
    assert where.startswith(str(tmp_path))
    command = tmp_path / "site/bin/settlement-contours"
    call(command, "example", "example")
    options = ["--no-report"] * (source == "git")
    assert "buildings:" in call(command, "run", "example/study.toml", "--out", "results", *options)
