import math

import pytest
from report.reading import rows, section, sheets, table, text


def printed(sheet):
    """The building's facts, and the numbers in each zone's column."""
    facts = dict(table(sheet, "Building") + table(sheet, "Nearest") + table(sheet, "Results"))
    (_, *names), *steps = rows(sheet.find("table[@class='working']"))
    zones = [
        {"hogging": "hogging" in name} | {step[0]: float(step[3 + n]) for step in steps}
        for n, name in enumerate(names)
    ]
    return facts, zones


@pytest.mark.parametrize("name", ["<b>", "bell\ufffd"])
def test_a_calculator_repeats_the_sum_from_the_printed_numbers(page, name):
    facts, zones = printed(sheets(page)[name])
    h, e_over_g = float(facts["H, foundation to eaves (m)"]), float(facts["E/G"])
    nu = float(facts["ν, Poisson's ratio"])
    for z in zones:
        length = z["x₂"] - z["x₁"]
        delta = abs(z["s"] - z["s₁"] - (z["s₂"] - z["s₁"]) * (z["x"] - z["x₁"]) / length)
        ratio, eh = delta / (10 * length), (z["u₂"] - z["u₁"]) / (10 * length)
        t, i = (h, h**3 / 3) if z["hogging"] else (h / 2, h**3 / 12)
        eb = ratio / (length / (12 * t) + 3 * i * e_over_g / (2 * t * length * h))
        ed = ratio / (1 + h * length**2 / (18 * i * e_over_g))
        edt = eh * (1 - nu) / 2 + math.hypot(eh * (1 + nu) / 2, ed)
        lengths = {"L": length, "Δ": delta, "t": t, "I": i}
        strains = {"Δ/L": ratio, "εh": eh, "εb": eb, "εd": ed, "εbt": eb + eh, "εdt": edt}
        strains["ε"] = max(eb + eh, edt)
        assert {key: z[key] for key in lengths} == pytest.approx(lengths, abs=5e-4)
        assert {key: z[key] for key in strains} == pytest.approx(strains, abs=2e-5)
    assert max(z["ε"] for z in zones) == float(facts["Tensile strain (%)"]) > 0.05


def test_the_printed_movements_are_those_of_the_gaussian_trough(page):
    facts, zones = printed(sheets(page)["<b>"])
    height_m = 20 - 2
    width_m = 0.5 * height_m
    peak_mm = 1000 * 0.02 * math.pi * 9.5**2 / 4 / (math.sqrt(2 * math.pi) * width_m)
    assert float(facts["Peak if alone and straight (mm)"]) == pytest.approx(peak_mm, abs=0.005)
    assert {z["hogging"] for z in zones} == {True, False}
    for z in zones:
        for x, s, u in (("x₁", "s₁", "u₁"), ("x₂", "s₂", "u₂"), ("x", "s", None)):
            offset_m = z[x] - 30
            settlement_mm = peak_mm * math.exp(-(offset_m**2) / (2 * width_m**2))
            assert z[s] == pytest.approx(settlement_mm, abs=0.01)
            if u:
                assert z[u] == pytest.approx(-settlement_mm * offset_m / height_m, abs=0.01)


def test_sheets_are_worst_first_and_the_number_left_out_is_stated(page):
    assert next(iter(sheets(page))) == "=1+1"
    strains = [float(printed(s)[0]["Tensile strain (%)"]) for s in [*sheets(page).values()][1:]]
    assert len(strains) == 2
    assert strains[0] > strains[1]
    assert "phase 2 or 3: 4." in section(page, "sheets")
    assert "Left out: 1." in section(page, "sheets")


def test_a_clash_says_why_it_has_no_strain(page):
    sheet = sheets(page)["=1+1"]
    assert f"reaches {18 - (20 - 9.5 / 2):.2f} m below its crown" in text(sheet)
    assert dict(table(sheet, "Results"))["Tensile strain (%)"] == "–"
    assert sheet.find("table[@class='working']") is None
