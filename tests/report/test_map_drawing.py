import math

import numpy as np
import pytest
import rasterio
import shapely
from matplotlib.text import Text
from report.reading import pixels, where

from settlement_contours.engine.palette import CLASH_COLOUR, SETTLEMENT_RAMP
from settlement_contours.engine.progress import Progress
from settlement_contours.engine.report import shading
from settlement_contours.engine.report.drawing import map_views, site_drawing
from settlement_contours.engine.report.map_labels import Room, contour_labels
from settlement_contours.engine.report.paper import Paper
from settlement_contours.engine.report.paths import path_of
from settlement_contours.engine.report.view import View
from settlement_contours.engine.writers.summary import GREENFIELD
from support.studies import CRS, EAST, NORTH, layer, tunnel

PIXELS_PER_MM = 200 / 25.4
PANEL = slice(0, int(224 * PIXELS_PER_MM))  # the columns left of the legend


def writing(results):
    """Where each piece of text is, in millimetres."""
    texts = site_drawing(results, Progress()).figure.findobj(Text)
    return {text.get_text(): np.array(text.get_position()) for text in texts}


def scale_of(written):
    caption = next(text for text in written if text.startswith("Scale 1:"))
    return float(caption.split()[1][2:].replace(",", ""))


def test_a_clash_is_drawn_where_the_grid_coordinates_say(street):
    written = writing(street)
    picture = pixels((street.folder / "map.png").read_bytes())
    down, across = where(picture[:, PANEL], CLASH_COLOUR)
    paper_mm = np.array([np.ptp(across), np.ptp(down)]) / PIXELS_PER_MM
    middle_mm = np.array([across.min(), len(picture) - down.max()]) / PIXELS_PER_MM + paper_mm / 2
    origin_mm = written[f"{EAST:.0f} E"][0], written[f"{NORTH:.0f} N"][1]
    m_per_mm = scale_of(written) / 1000
    assert (middle_mm - origin_mm) * m_per_mm == pytest.approx([0, -60], abs=1)
    assert paper_mm * m_per_mm == pytest.approx([16, 20], abs=1.5)


def test_the_legend_and_the_title_block_leave_nothing_out(street):
    words = " ".join(writing(street))
    assert "Clash with a bore (1)" in words
    assert "Not classified (1), 1 with no outline" in words
    assert "diameter 9.5 m, axis 20 m deep, volume loss 2%, K 0.5." in words
    assert GREENFIELD in words


def test_a_contours_label_sits_where_the_trough_has_that_level(street):
    view = View((0, 0, 200, 100), (EAST, NORTH), 500)
    labels = contour_labels(street.maps["settlement"], Room(view), Progress())
    peak_mm = 1000 * 0.02 * math.pi * 9.5**2 / 4 / (math.sqrt(2 * math.pi) * 10)
    assert {label.text for label in labels} >= {"1", "10", "25", "50"}
    for label in labels:
        offset_m = (label.x_mm - 100) * 0.5
        assert peak_mm * math.exp(-(offset_m**2) / 200) == pytest.approx(float(label.text), abs=0.1)


def test_chainages_and_the_scale_bar_are_in_the_studys_unit(worked_out):
    drive = tunnel(((0, 0), (0, 120)), diameter=30, axis_depth=70, start_chainage=1000)
    written = writing(worked_out(report=False, unit="ft", tunnel=drive))
    m_per_mm, origin_mm = scale_of(written) / 1000, written[f"{NORTH:.0f} N"][1]
    assert (written["Ch 1300"][1] - origin_mm) * m_per_mm == pytest.approx(300 * 0.3048)
    end = next(text for text in written if text.endswith("0 ft") and text[0].isdigit())
    bar_mm = written[end][0] - written["0"][0]
    assert bar_mm * m_per_mm == pytest.approx(float(end.split()[0]) * 0.3048)


def test_the_key_gives_the_bands_own_limits_where_the_interval_does_not_fit_the_classes(worked_out):
    drive = tunnel(((0, 0), (0, 120)))
    written = writing(worked_out(report=False, interval=20, tunnel=drive))
    assert {"1 to 20", "20 to 40"} <= set(written)
    assert not {label for _, _, label in SETTLEMENT_RAMP.classes} & set(written)


def test_a_long_route_gets_a_detail_of_its_worst_building_and_stays_whole(worked_out):
    houses = [shapely.box(at + 8, at - 5, at + 20, at + 5) for at in (300, 1500)]
    results = worked_out(
        report=False,
        cell=4,
        tunnel=tunnel(((0, 0), (2000, 2000))),
        buildings={"layer": layer(houses, foundation_depth=[0, 6])},
    )
    whole, detail = map_views(results, "settlement", (0, 0, 215, 190))
    assert shapely.box(*whole.bounds_m).contains(
        shapely.box(EAST, NORTH, EAST + 2000, NORTH + 2000)
    )
    assert detail.centre_m == pytest.approx((EAST + 1514, NORTH + 1500))


def test_a_study_in_which_nothing_moves_still_has_its_files(worked_out):
    results = worked_out(
        tunnel=tunnel(((0, 0), (0, 100)), volume_loss=0),
        buildings={"layer": layer(shapely.box(5, 0, 15, 10))},
    )
    assert "Greatest settlement 0.0 mm. No contours." in writing(results)
    assert {"map.png", "report.html", "buildings.xlsx"} <= set(results.summary["files"])


def test_a_gap_in_the_data_is_not_drawn_as_still_ground(worked_out, tmp_path, monkeypatch):
    values_mm = np.full((60, 60), 12, dtype="float32")
    values_mm[10:20, 35:55] = np.nan
    transform = rasterio.Affine(1, 0, EAST, 0, -1, NORTH + 60)
    with rasterio.open(
        tmp_path / "fe.tif", "w", "GTiff", 60, 60, 1, CRS, transform, "float32", np.nan
    ) as file:
        file.write(values_mm, 1)
    results = worked_out(report=False, cell=1, surface={"raster": tmp_path / "fe.tif", "to_mm": 1})
    assert "No data" in writing(results)

    monkeypatch.setattr(shading, "_WINDOW", 16)
    view = View((0, 0, 100, 100), (EAST + 30, NORTH + 30), 1000)
    read_mm = shading.raster_in(view, results, "settlement", Progress())
    at = [(y + 20) * len(read_mm) // 100 for y in (15, 45)], (45 + 20) * len(read_mm) // 100
    assert read_mm[at] == pytest.approx([np.nan, 12], nan_ok=True)
    assert read_mm[0, 0] == 0


@pytest.mark.parametrize("turn", [1, -1])
def test_a_courtyard_is_left_unfilled_whichever_way_it_was_digitised(turn):
    hole = shapely.box(10, 10, 20, 20).exterior.coords[::turn]
    block = shapely.Polygon(shapely.box(5, 5, 25, 25).exterior, [hole])
    paper = Paper(30, 30, 254, Progress())
    paper.path(path_of(np.array([block]), View((0, 0, 30, 30), (15, 15), 1000)), "#ff0000")
    assert len(where(pixels(paper.png()), "#ff0000")[0]) == pytest.approx(300 * 100, rel=0.02)
