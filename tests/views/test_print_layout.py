import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsLayoutExporter, QgsLayoutItemLabel
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QFontMetricsF

from settlement_contours.ui.print_layout import make_layout
from settlement_contours.ui.results_group import load_results, release_results
from support.studies import tunnel


def words(layout):
    labels = [item for item in layout.items() if isinstance(item, QgsLayoutItemLabel)]
    return "\n".join(label.currentText() for label in labels)


def printed_legend(layout):
    QgsLayoutExporter(layout).renderPageToImage(0, dpi=30)
    model = layout.itemById("Legend").model()
    entries = [e for node in model.rootGroup().findLayers() for e in model.layerLegendNodes(node)]
    return {entry.data(Qt.ItemDataRole.DisplayRole) for entry in entries}


def sources(layers):
    return {layer.source() for layer in layers}


def test_layout_is_a3_with_its_assumptions_and_exports_to_pdf(folder, project, tmp_path):
    layout = make_layout(folder, project)
    assert project.layoutManager().printLayouts() == [layout]
    size = layout.pageCollection().page(0).pageSize()
    assert (size.width(), size.height()) == (420, 297)
    for text in (
        "High St [% 1 + 1 %] <i>",
        "Tunnel “Main”",
        "cut diameter 9.5 m; axis depth 20 m; volume loss 2%",
        "foundation depth from field “found”",
        "greenfield",
        "1 not classified",
        f"Scale 1:{layout.itemById('Map').scale():.0f} at A3",
    ):
        assert text in words(layout)
    assert not layout.itemById("North arrow").isMissingImage()
    exporter, path = QgsLayoutExporter(layout), tmp_path / "sheet.pdf"
    exporter.exportToPdf(str(path), QgsLayoutExporter.PdfExportSettings())
    assert b"/MediaBox [0 0 1191" in path.read_bytes()


@pytest.mark.parametrize(
    ("keys", "metres"),
    [({}, 1), ({"crs": "local"}, 1), ({"crs": "local", "unit": "ft"}, 0.3048)],
    ids=["projected", "site grid", "site grid in feet"],
)
def test_scale_is_round_and_true_in_a_project_in_degrees(run, tmp_path, project, keys, metres):
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    project.setEllipsoid("EPSG:7030")
    layout = make_layout(run(tmp_path, cell=4, tunnel=[tunnel()], **keys).folder, project)
    sheet, bar = layout.itemById("Map"), layout.itemById("Scale bar")
    per_mm = sheet.extent().width() / sheet.rect().width()
    assert sheet.scale() == pytest.approx(1000 * per_mm * metres, rel=1e-5)
    assert round(sheet.scale(), 3) in (1250, 1500, 4000, 5000)
    assert sheet.extent().contains(project.mapLayersByName("Settlement contours")[0].extent())
    bar_mm = bar.numberOfSegments() * bar.unitsPerSegment() / per_mm
    assert bar_mm < bar.rect().width() < bar_mm + 12
    assert bar.unitLabel() == keys.get("unit", "m")


def test_earlier_layout_shows_the_new_layers_and_assumptions(run, street_keys, tmp_path, project):
    folder = run(tmp_path, **street_keys()).folder
    layout = make_layout(folder, project)
    entries = printed_legend(layout)
    assert {"Clash with a bore", "Major", "10 to 25"} <= entries
    assert not {"Hogging", "Band 1: total (Gray)"} & entries
    release_results(folder, project)
    run(tmp_path, **street_keys(volume_loss=0.5))
    group = load_results(folder, project)
    assert "volume loss 0.5%" in words(layout)
    assert "volume loss 2%" not in words(layout)
    assert layout.itemById("Map").layersToRender() == group.checkedLayers()
    assert {"Clash with a bore", "Minor", "10 to 25"} <= printed_legend(layout)
    assert "Major" not in printed_legend(layout)  # nothing reaches 25 mm now
    listed = layout.itemById("Legend").model().rootGroup().findLayerIds()
    assert sorted(listed) == sorted(group.findLayerIds())


def test_layer_that_is_switched_on_later_joins_the_legend(folder, project):
    layout = make_layout(folder, project)
    assert "Hogging" not in printed_legend(layout)
    (zones,) = project.mapLayersByName("Hogging and sagging zones")
    project.layerTreeRoot().findLayer(zones).setItemVisibilityChecked(True)
    assert "Hogging" in printed_legend(layout)
    # Nothing may call on the layout once it is gone.
    project.layoutManager().removeLayout(layout)
    project.layerTreeRoot().findLayer(zones).setItemVisibilityChecked(False)


def test_saved_layout_is_still_kept_up_to_date(run, street_keys, tmp_path, project):
    folder = run(tmp_path, **street_keys()).folder
    make_layout(folder, project)
    project.write(str(tmp_path / "job.qgs"))
    project.clear()
    run(tmp_path, **street_keys(volume_loss=0.5))
    project.read(str(tmp_path / "job.qgs"))
    group = load_results(folder, project)
    (layout,) = project.layoutManager().printLayouts()
    assert "volume loss 0.5%" in words(layout)
    listed = layout.itemById("Legend").model().rootGroup().findLayerIds()
    assert sorted(listed) == sorted(group.findLayerIds())


def test_other_results_stay_off_the_sheet(street, folder, project):
    layout = make_layout(folder, project)
    ours = sources(layout.itemById("Map").layersToRender())
    load_results(street.folder, project)
    assert sources(layout.itemById("Map").layersToRender()) == ours
    load_results(folder, project)
    assert sources(layout.itemById("Map").layersToRender()) == ours


def test_second_layout_leaves_the_first_as_it_was(folder, project):
    first, second = make_layout(folder, project), make_layout(folder, project)
    assert second.name() == f"{first.name()} (2)"
    assert len(project.layoutManager().printLayouts()) == 2


def test_assumptions_that_do_not_fit_are_counted(run, tmp_path, project):
    bores = [tunnel(((x, -20), (x, 20)), name=f"Bore {x}") for x in range(0, 600, 30)]
    label = make_layout(run(tmp_path, cell=4, tunnel=bores).folder, project).itemById("Assumptions")
    text = label.currentText()
    assert text.endswith(f"And {21 - text.count('•')} more: see summary.json.")
    font = label.font()
    font.setPixelSize(round(font.pointSizeF() * 25.4 / 72 * 100))  # in hundredths of a mm
    room = QRectF(0, 0, 100 * label.rect().width(), 100 * label.rect().height())
    needed = QFontMetricsF(font).boundingRect(room, int(Qt.TextFlag.TextWordWrap), text)
    assert needed.height() <= room.height()
