"""Write docs/validation.md from fresh runs of the published cases in ../shared."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from validation_hazards import sections, table

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support import SHARED, published  # noqa: E402

INTRODUCTION = """# Validation

Other people's published results, worked again by this version. `make docs` regenerates this page
from the reference files in `../shared`, and the tests hold the same cases to the stated tolerances.
Agreement shows that a method is worked as others work it. It does not show that the method suits
a site: see [the methods and their limits](methods.md)."""


def metrolink(folder: Path) -> list[str]:
    digits = {
        "s_max_mm": 0,
        "slope_pct": 2,
        "hogging_deflection_mm": 1,
        "hogging_eh_pct": 2,
        "strain_pct": 2,
    }
    rows = []
    for _, case in published.reference("metrolink_cases").iterrows():
        ours = published.metrolink(folder, case)
        pairs = [f"{case[key]:.{n}f} · {ours[key]:.{n + 1}f}" for key, n in digits.items()]
        rows.append(
            [
                case.case,
                case.volume_loss_pct,
                *pairs,
                f"{case.printed_category} · {ours['category']}",
            ]
        )
    headings = [
        "Case",
        "Volume loss (%)",
        "Settlement (mm)",
        "Slope (%)",
        "Hogging Δ (mm)",
        "εh (%)",
        "Strain (%)",
        "Category",
    ]
    return [
        "## A building over Dublin's MetroLink",
        "AGL Consulting, technical note 22-232A-TN01 (2024). Each cell is published · ours, and "
        "the\ntolerance is one unit of the last published digit. The note's category blends "
        "strain with\nsettlement and slope, and ours is by strain, so the two can differ.",
        table(headings, rows),
    ]


def xdisp(folder: Path) -> list[str]:
    rows = []
    for case, name in {
        "single": "one tunnel",
        "twin": "twin tunnels",
        "tunnel_box": "a tunnel and a box",
    }.items():
        parts = published.xdisp_points(folder, case)
        apart_mm = max(np.abs(ours - theirs).max() for ours, theirs in parts)
        rows.append(
            [f"Movement at points, {name}", len(parts[0][0]), f"{apart_mm:.3f} mm", "0.02 mm"]
        )
    zones, strain = published.xdisp_zone_strains()
    apart = np.abs(strain / zones.max_tensile_strain - 1).max()
    rows.append(["Strain from a zone's Δ/L and εh", len(zones), f"{apart:.3%}", "0.1%"])
    facade, ours = published.reference("xdisp_twin_facade"), published.xdisp_facade(folder)
    apart = np.abs(ours.strain_pct / 100 / facade.max_tensile_strain - 1).max()
    rows.append(
        ["Strain in each zone of a facade over twin tunnels", len(facade), f"{apart:.2%}", "0.5%"]
    )
    return [
        "## Oasys XDisp",
        "The stored results of XDisp 20.2 in arup-group/oasys-sample-files (CC0). Beside the "
        "box,\nhorizontal movement is compared only opposite a side, as XDisp blends two walls "
        "round a corner.\nThe box's two curves were fitted to these same results, so that case "
        "checks only how they are\nplaced and added. XDisp samples a facade every metre, which "
        "puts its strains slightly low.",
        table(["Compared", "Count", "Largest difference", "Tolerance"], rows),
    ]


def tawariki(folder: Path) -> list[str]:
    rows = []
    for scenario, soil in published.TAWARIKI:
        _, ours_mm, theirs_mm, per_metre_mm = published.tawariki(folder, scenario, soil)
        apart_m = np.abs(ours_mm - theirs_mm) / per_metre_mm
        peaks = f"{theirs_mm.max():.2f} · {ours_mm.max():.2f}"
        within = f"{(apart_m <= 0.0051).sum()} of {len(apart_m)}"
        rows.append([f"Scenario {scenario[1]}, {soil} mv", peaks, within, f"{apart_m.max():.5f}"])
    return [
        "## Consolidation at the Tawariki Street shaft",
        "Central Interceptor extension, Auckland (2018). The drawdown was printed to 0.01 m, so "
        "each\ndifference is given as the drawdown that would explain it, and the tolerance is "
        "0.0051 m. The\none cell beyond that, 28.01 m west with the mainline mv, is within the "
        "rounding of the drawdown\nand of its own printed 0.72 mm together.",
        table(
            ["Table", "Peak (mm), published · ours", "Within tolerance", "Largest difference (m)"],
            rows,
        ),
    ]


if __name__ == "__main__":
    if not SHARED.is_dir():
        sys.exit("The reference files in ../shared are absent, so docs/validation.md is unchanged.")
    with tempfile.TemporaryDirectory() as scratch:
        parts = [part for cases in (metrolink, xdisp, tawariki) for part in cases(Path(scratch))]
    page = "\n\n".join([INTRODUCTION, *parts, sections(SHARED)])
    (ROOT / "docs" / "validation.md").write_text(page, encoding="utf-8")
