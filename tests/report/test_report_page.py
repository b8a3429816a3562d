import hashlib
import math
from concurrent.futures import CancelledError
from copy import copy

import matplotlib
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.figure import Figure
from report.reading import page_of, section, sheets, table, text

from settlement_contours.engine.chapters import Chapter, Listing, Plot, RasterMap
from settlement_contours.engine.flags import MEANINGS
from settlement_contours.engine.progress import Progress
from settlement_contours.engine.report.long_section import long_section
from settlement_contours.engine.report.page import write_page
from settlement_contours.engine.report.people import write_for_people
from settlement_contours.engine.report.text import column_texts
from support.studies import layer, tunnel

SHORT = ((0, -40), (0, 40))


def test_the_page_needs_no_other_file(page):
    assert {element.tag for element in page.iter()}.isdisjoint({"script", "link", "iframe"})
    assert {image.get("src")[:22] for image in page.iter("img")} == {"data:image/png;base64,"}
    for link in page.iter("a"):
        assert page.find(f".//*[@id='{link.get('href')[1:]}']") is not None


def test_each_entry_of_the_contents_leads_to_its_own_section(page):
    links = list(page.find(".//nav").iter("a"))
    headings = [text(heading) for heading in page.iter("h2")]
    assert headings == [f"{n}. {text(link)}" for n, link in enumerate(links, 1)]


def test_names_stay_text(page):
    assert text(page.find(".//h1")) == "=2+2 <i>High</i> $\\street{$"
    assert {element.tag for element in page.iter()}.isdisjoint({"b", "i"})
    assert "\x07" not in text(page)


def test_every_building_is_counted_once_and_a_null_is_a_dash(page):
    headings, *groups, total = table(page, "Buildings by damage category")
    assert headings[3:] == ["Phase 1", "Phase 2", "Phase 3", "No phase", "All"]
    counts = {group[0]: [int(n) for n in group[3:]] for group in groups}
    assert counts["Clash with a bore"] == [0, 0, 1, 0, 1]
    assert counts["Not classified"] == [0, 0, 0, 1, 1]
    assert counts["0 Negligible"][0] == 1
    assert sum(row[-1] for row in counts.values()) == int(total[-1]) == 6
    listed = {row[0]: row[1:] for row in table(page, "Buildings that go on")}
    assert listed["lost"] == ["–", "–", "–", "–", "", "–", "no_outline"]
    assert "far" not in listed


def test_every_warning_and_flag_is_explained(street, page):
    assert len(street.summary["warnings"]) >= 2
    for warning in street.summary["warnings"]:
        assert warning in section(page, "warnings")
    flags = {flag: rest for flag, *rest in table(page, "The flags")[1:]}
    assert flags == {flag: ["1", MEANINGS[flag]] for flag in ("clash", "no_outline")}


def test_inputs_say_whether_they_were_given_assumed_or_found(street, page):
    keys = {key: rest for _, key, *rest in table(page.find(".//*[@id='inputs']"), "Buildings")}
    assert keys["height"] == ["12 m", "Given"]
    assert keys["e_over_g"] == ["2.6", "Default"]
    found = ['field "foundation_depth"; 0 m where empty', "Field found by name"]
    assert keys["foundation_depth"] == found
    digest = hashlib.sha256(street.model.study.path.read_bytes()).hexdigest()
    assert ["study.toml", digest] in table(page, "The files")


def test_a_study_in_feet_shows_each_length_with_its_own_unit(worked_out):
    results = worked_out(
        unit="ft",
        tunnel=tunnel(SHORT, diameter=30, axis_depth=70, start_chainage=1000),
        buildings={"layer": layer(shapely.box(5, 0, 15, 10)), "sheets": 0},
    )
    page = page_of(results.folder)
    inputs = page.find(".//*[@id='inputs']")
    assert ["Cut diameter", "diameter", "30 ft", "Given"] in table(inputs, "Tunnel")
    assert ["Default height", "default_height", "8 m", "Default"] in table(inputs, "Buildings")
    headings, row = table(page, "The tunnels as used")
    used = dict(zip(headings, row, strict=True))
    assert (used["Axis depth (ft)"], used["To chainage (ft)"]) == (
        "70",
        f"{1000 + 80 / 0.3048:.1f}",
    )
    assert not sheets(page)
    assert "Left out: 1." in section(page, "sheets")


def test_only_the_methods_in_use_are_described(worked_out, page):
    plain = section(page, "methods")
    assert "i = K h" in plain
    assert not any(word in plain for word in ("Unconfirmed:", "Shafts and boxes", "drawdown"))
    shaft = {"layer": layer(shapely.Point(0, 60)), "diameter": 8, "depth": 10}
    results = worked_out(
        tunnel=tunnel(SHORT, k=None, width="mair"), shaft=shaft | {"curve": "diaphragm-wall"}
    )
    other = section(page_of(results.folder), "methods")
    assert "Unconfirmed: i = 0.175" in other
    assert "Unconfirmed: that they match the CIRIA" in other
    assert not any(word in other for word in ("i = K h", "new-bowers", "hogging"))
    assert not (results.folder / "buildings.xlsx").exists()


def test_a_chapter_of_any_stage_is_shown_whole(street, tmp_path):
    listing = Listing("<u>", ["Name", "Value"], [["<b>", 1.25], [None, np.nan], ["c", pd.NA]])
    parts = ["A <br> b", listing, Plot("Plot", Figure), RasterMap("Map", "settlement")]
    results = copy(street)
    results.chapters = [Chapter("Extra", parts)]
    write_page(tmp_path / "report.html", results, b"", Progress())
    chapter = next(s for s in page_of(tmp_path).iter("section") if "Extra" in text(s.find("h2")))
    assert text(chapter.find("p")) == "A <br> b"
    assert table(chapter, "<u>") == [["Name", "Value"], ["<b>", "1.25"], ["–", "–"], ["c", "–"]]
    assert [text(figure) for figure in chapter.iter("figure")] == ["Plot", "Map"]


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([52.36271, 3.0], ["52.36", "3.00"]),
        ([18945.26, 0.0], ["18945.3", "0.0"]),
        ([0.19921, 1e-7, -1e-7], ["0.1992", "<0.0001", "> -0.0001"]),
        ([5.0, 10.0, 1234567], ["5", "10", "1234567"]),
    ],
)
def test_a_column_lines_up_and_only_zero_reads_as_zero(values, texts):
    assert column_texts(values) == texts


def test_the_long_section_has_the_troughs_peak_and_half_of_it_at_the_face(street):
    (bore,) = street.model.tunnels
    drawn = long_section(street.model.ground, bore, bore.axis)
    peak_mm = 1000 * 0.02 * math.pi * 9.5**2 / 4 / (math.sqrt(2 * math.pi) * 10)
    assert drawn.chainage_m[[0, -1]] == pytest.approx([0, 300])
    at = np.interp([0, 150, 300], drawn.chainage_m, drawn.total_mm)
    assert at == pytest.approx([peak_mm / 2, peak_mm, peak_mm / 2], abs=0.01)
    assert drawn.depth_m == pytest.approx(20)


def test_progress_only_rises_and_matplotlibs_settings_are_left_alone(street, tmp_path):
    before, shown = dict(dict.items(matplotlib.rcParams)), []
    results = copy(street)
    results.folder = tmp_path
    write_for_people(results, Progress(lambda fraction, _: shown.append(fraction)))
    assert shown == sorted(shown)
    assert (shown[0], shown[-1]) == (0, 1)
    assert dict(dict.items(matplotlib.rcParams)) == before


@pytest.mark.parametrize("stage", ["Drawing the map", "Writing the report", "Writing the schedule"])
def test_each_file_can_be_cancelled_part_way(street, tmp_path, stage):
    labels = []
    progress = Progress(lambda _, label: labels.append(label), lambda: stage in labels)
    results = copy(street)
    results.folder = tmp_path
    with pytest.raises(CancelledError):
        write_for_people(results, progress)
    assert labels.count(stage) == 1
    assert labels[-1] == stage
