import configparser
import json
import os
import runpy
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QEvent
from qgis.PyQt.QtWidgets import QDockWidget

import settlement_contours
from settlement_contours.ui import requirements
from support import ROOT
from support.studies import tunnel, write_study


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    make_zip = runpy.run_path(str(ROOT / "scripts" / "make_zip.py"))["make_zip"]
    return make_zip(tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="module")
def plugins(archive, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugins")
    shutil.unpack_archive(archive, folder)
    return folder


def in_clean_profile(home, *command, **variables):
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("QGIS_CUSTOM", "XDG_"))}
    variables |= {"HOME": str(home), "QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run(command, cwd=home, env=kept | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def in_stock_qgis(home, plugins, job, *blocked):
    script = Path(__file__).with_name("stock_qgis.py")
    return json.loads(in_clean_profile(home, sys.executable, script, plugins, job, *blocked))


def test_the_zip_is_one_plugin_folder_with_a_licence_and_no_tests(archive, plugins):
    assert archive.name == f"settlement_contours-{settlement_contours.__version__}.zip"
    paths = [Path(name) for name in zipfile.ZipFile(archive).namelist()]
    assert {path.parts[0] for path in paths} == {"settlement_contours"}
    assert not [p for p in paths if p.suffix == ".pyc" or {"tests", "docs"} & set(p.parts)]
    metadata, folder = configparser.ConfigParser(), plugins / "settlement_contours"
    metadata.read(folder / "metadata.txt")
    general = metadata["general"]
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert (folder / general["icon"]).exists() and (folder / "LICENSE").exists()


def test_bandit_reports_nothing_in_the_zip(plugins):
    command = [sys.executable, "-m", "bandit", "-q", "-r", "-f", "json", plugins]
    report = json.loads(subprocess.run(command, capture_output=True, text=True).stdout)
    assert report["metrics"]["_totals"]["loc"] > 1000 and not report["errors"]
    assert [f"{r['filename']}:{r['line_number']} {r['test_id']}" for r in report["results"]] == []


def test_the_zip_loads_lightly_and_does_the_whole_job_without_rasterio(plugins, tmp_path):
    seen = in_stock_qgis(tmp_path, plugins, "example", "rasterio", "ezdxf", "tqdm")
    assert Path(seen["file"]).is_relative_to(plugins)
    assert "settlement_contours" in seen["imported"]
    assert not {package.module for package in requirements.PACKAGES} & set(seen["imported"])
    assert seen["message"] == ""
    assert {"settlement.tif", "cad/contours.dxf", "report.html"} <= set(seen["summary"]["files"])
    assert "Settlement contours" in seen["layers"]


def test_without_geopandas_it_still_loads_and_says_what_to_install(plugins, tmp_path):
    seen = in_stock_qgis(tmp_path, plugins, "nothing", "geopandas", "shapely")
    assert "needs Shapely 2 or later, GeoPandas 1 or later." in seen["message"]
    assert "apt install python3-shapely python3-geopandas" in seen["message"]
    assert seen["can_execute"] == [False, seen["message"]]


@pytest.mark.parametrize(
    ("platform", "cure"), [("win32", "OSGeo4W Shell"), ("darwin", "QGIS.app"), ("linux", "apt")]
)
def test_shapely_1_gets_the_cure_for_its_platform(monkeypatch, platform, cure):
    monkeypatch.setattr("shapely.__version__", "1.8.5")
    message = requirements.what_to_install(platform)
    assert cure in message and '"shapely>=2"' in message and "GeoPandas" not in message


def test_qgis_process_runs_a_study_from_the_zip(plugins, tmp_path):
    # Debian 12's wrapper passes an option that its own binary rejects.
    program = shutil.which("qgis_process.bin") or "qgis_process"
    packages = os.pathsep.join(path for path in sys.path if path.endswith("site-packages"))
    variables = {"QGIS_PLUGINPATH": str(plugins), "PYTHONPATH": packages}
    study = write_study(tmp_path, tunnel=[tunnel(((0, -50), (0, 50)))])
    in_clean_profile(tmp_path, program, "plugins", "enable", "settlement_contours", **variables)
    command = ("run", "settlement:run_study", "--", f"STUDY={study}", "OUTPUT=out", "REPORT=false")
    assert "Greatest settlement 28.3 mm" in in_clean_profile(
        tmp_path, program, *command, **variables
    )
    assert (tmp_path / "out" / "cad" / "contours.dxf").exists()
    assert not (tmp_path / "out" / "report.html").exists()


def test_unloading_leaves_nothing_behind_and_reloading_keeps_the_set_up(
    site, user, plugin, desktop, project, no_report
):
    user.set_up()
    user.run()
    user.click(user.panel.results.buttons["inspect"])
    study = user.panel.state.study
    plugin.unload()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    site.houses.selectAll()  # a slot left connected would raise
    site.layer("Later", "Point", "", [])
    assert QgsApplication.processingRegistry().providerById("settlement") is None
    assert not desktop.findChildren(QDockWidget) and not desktop.toolbar.actions()
    assert desktop.canvas.mapTool() is None
    plugin.initGui()
    assert plugin.dock.panel.state.study == study
    assert plugin.dock.panel.shown.model() is not None
