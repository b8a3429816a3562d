import pytest
from qgis.PyQt.QtCore import QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QLabel, QScrollArea, QToolButton

from settlement_contours.engine.messages import Notes
from settlement_contours.engine.study.scenarios import scenario_documents
from settlement_contours.engine.study.sections import SECTIONS
from settlement_contours.ui.setup.document import ProjectLayer
from settlement_contours.ui.setup.problems import Level


def problem(card, key):
    return card.form.lines[key].notice.text()


def test_likely_layers_and_fields_are_preselected_but_no_number_is_guessed(site, user):
    tunnel, buildings = user.add("tunnel"), user.add("buildings")
    assert tunnel.form.entry == {"layer": ProjectLayer.of(site.tunnel), "diameter": "DIA"}
    assert buildings.form.entry == {
        "layer": ProjectLayer.of(site.houses),
        "id": "ref",
        "height": "Height",
    }
    assert all(
        problem(tunnel, key).startswith("Needed") for key in ("axis_depth", "volume_loss", "k")
    )
    assert "layer" not in user.add("shaft").form.entry


def test_another_layer_replaces_guessed_fields_and_keeps_typed_numbers(site, user):
    tunnel, _ = user.set_up()
    site.layer("Option B", "LineString", "diam:double,vl:double", [("LineString(0 0,9 9)", 6, 2)])
    user.pick(tunnel.form.lines["layer"].editor.combo, "Option B")
    assert (tunnel.form.entry["diameter"], tunnel.form.entry["volume_loss"]) == ("diam", 1)


@pytest.mark.parametrize(
    ("key", "typed", "said"),
    [
        ("volume_loss", "75", "It is in percent"),
        ("volume_loss", "0.01", "outside the usual"),
        ("diameter", "DIAM", 'Did you mean "DIA"'),
        ("zones", "nowhere.csv", "does not exist"),
    ],
)
def test_a_problem_shows_beside_its_input_as_it_is_typed(site, user, key, typed, said):
    tunnel, _ = user.set_up()
    assert problem(tunnel, key) == ""
    user.fill(tunnel, **{key: typed})
    assert said in problem(tunnel, key)


def test_good_news_is_not_shown_in_the_colour_of_an_earlier_error(panel):
    notice = panel.bar.notice
    notice.say("wrong", Level.ERROR)
    red = notice.styleSheet()
    notice.say()
    notice.say("saved")
    assert notice.styleSheet() != red


def test_a_decimal_comma_is_a_number(site, user):
    tunnel, _ = user.set_up()
    user.fill(tunnel, volume_loss="0,75")
    assert problem(tunnel, "volume_loss") == ""


def test_run_opens_a_folded_card_at_its_error_and_does_not_start(site, user):
    tunnel, _ = user.set_up()
    user.fill(tunnel, raise_by=9999)
    user.click(tunnel.fold)
    assert "1 thing to check" in tunnel.title.text()
    user.click(user.panel.bar.run)
    assert user.panel.bar.task is None
    assert tunnel.form.lines["raise_by"].notice.isVisible()


def test_a_removed_layer_is_reported_and_never_swapped_for_another(site, user, project, until):
    tunnel, _ = user.set_up()
    site.layer("Road", "LineString", "DIA:double", [("LineString(0 0, 9 9)", 6)])
    project.removeMapLayer(site.tunnel)
    until(lambda: problem(tunnel, "layer"))
    assert "no longer in the project" in problem(tunnel, "layer")
    assert tunnel.form.lines["layer"].editor.combo.currentText() == "Alignment (removed)"


def test_an_empty_selection_is_reported_until_something_is_selected(site, user, until):
    _, buildings = user.set_up()
    user.click(buildings.form.lines["layer"].editor.selected)
    assert "Nothing is selected" in problem(buildings, "layer")
    site.houses.selectByIds([1])
    until(lambda: not problem(buildings, "layer"))


def test_the_mouse_wheel_changes_no_value(site, user):
    tunnel, _ = user.set_up()
    combo, before = tunnel.form.lines["width"].editor.combo, dict(tunnel.form.entry)
    turn = QWheelEvent(
        *(QPointF(), QPointF(), QPoint(), QPoint(0, -120), Qt.MouseButton.NoButton),
        *(Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False),
    )
    QApplication.sendEvent(combo, turn)
    assert tunnel.form.entry == before


def test_the_unit_changes_every_length_label_and_default(site, user):
    tunnel, buildings = user.set_up()
    user.pick(user.card("").form.lines["unit"].editor.combo, "ft")
    assert tunnel.form.lines["diameter"].label.text() == "Cut diameter (ft)"
    assert buildings.form.lines["default_height"].editor.line.placeholderText() == "26.25"


def test_the_soil_table_is_edited_in_place(site, user):
    card = user.add("drawdown")
    soil = card.form.lines["soil"].editor
    for thickness, mv in ((4, 0.67), (1, 9), (3.3, 670)):
        user.type(soil.cells[-1][0], thickness)
        user.type(soil.cells[-1][1], mv)
        soil.add_row()
    assert problem(card, "soil").startswith("Row 3: mv is 670")
    soil.remove_row(1)
    user.type(soil.cells[1][1], 0.41)
    assert card.form.entry["soil"] == [{"thickness": 4, "mv": 0.67}, {"thickness": 3.3, "mv": 0.41}]


def test_rows_may_hold_text_or_give_way_to_a_preset(user):
    card = user.add("liquefaction")
    events = card.form.lines["events"].editor
    for cell, text in zip(events.cells[0], ("2011", 0.2, 6), strict=True):
        user.type(cell, text)
    assert card.form.entry["events"] == [{"name": "2011", "pga": 0.2, "magnitude": 6}]
    user.pick(events.preset.combo, "canterbury")
    assert card.form.entry["events"] == "canterbury"


def test_a_curve_added_to_the_default_keeps_the_default(user):
    card = user.add("shaft")
    curve = card.form.lines["curve"].editor
    user.click(curve.more)
    user.pick(curve.boxes[1].combo, "diaphragm-wall")
    assert card.form.entry["curve"] == ["new-bowers", "diaphragm-wall"]


def test_a_scenario_changes_every_source_or_one_by_name(site, user):
    first, _ = user.set_up()
    user.fill(user.add("tunnel"), name="South", axis_depth=25)
    form = user.add("scenario").form
    user.type(form.rows[0].editor.line, 2)
    user.click(form.more)
    user.pick(form.rows[1].target, "Tunnel: South")
    user.pick(form.rows[1].key, "Raise by (m)")
    assert "Give the new value" in form.rows[1].notice.text()
    user.type(form.rows[1].editor.line, 5)
    changed = scenario_documents(user.panel.state.study, "", Notes())["Scenario 1"]["tunnel"]
    assert [(t["volume_loss"], t.get("raise_by")) for t in changed] == [(2, None), (2, 5)]
    assert first.form.entry["volume_loss"] == 1


def test_every_key_has_an_editor_with_help_and_all_fit_a_narrow_dock(site, user):
    site.tunnel.setName("<b>" + "A very long name " * 10)
    cards = [user.add(key) for key in SECTIONS]
    user.add("scenario")
    for card in cards:
        card.form.fold.setChecked(True)
        assert list(card.form.lines) == [p.key for p in SECTIONS[card.key].parameters]
        assert all(
            one.editor.isVisible() and one.label.toolTip() for one in card.form.lines.values()
        )
    QApplication.processEvents()
    letter = user.panel.fontMetrics().horizontalAdvance("n")
    content = user.panel.setup.findChild(QScrollArea).widget()
    assert content.minimumSizeHint().width() < 36 * letter
    assert all(
        label.textFormat() == Qt.TextFormat.PlainText for label in content.findChildren(QLabel)
    )


def test_removing_a_card_removes_only_its_own_source(site, user):
    first, second = user.add("shaft"), user.add("shaft")
    user.click(second.remove)
    assert [entry is first.form.entry for entry in user.panel.state.study["shaft"]] == [True]


def test_a_vibration_model_asks_for_what_it_needs_before_the_run(site, user):
    form = user.add("vibration").form
    for model, wanted in (("power-law", {"source_ppv", "exponent"}), ("godio", set())):
        user.pick(form.lines["model"].editor.combo, model)
        assert {key for key, line in form.lines.items() if line.notice.isVisible()} == wanted


def test_many_soundings_are_browsed_for_at_once(site, user, monkeypatch):
    paths = [f"/cpt/{name}.gef" for name in "abc"]
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (paths, ""))
    form = user.add("liquefaction").form
    buttons = form.lines["soundings"].editor.boxes[0].findChildren(QToolButton)
    user.click(next(one for one in buttons if one.accessibleName() == "Browse for a file"))
    assert form.entry["soundings"] == paths
