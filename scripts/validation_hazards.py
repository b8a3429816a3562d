"""The vibration and liquefaction sections of the validation page, worked out afresh."""

import csv
import math
import sys
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

import numpy as np

from settlement_contours.engine.liquefaction.events import CANTERBURY, past_shaking
from settlement_contours.engine.liquefaction.profile import Options
from settlement_contours.engine.liquefaction.settlement import assess
from settlement_contours.engine.readers.cpt.files import read_soundings
from settlement_contours.engine.vibration.attenuation import attenuation, rahman_orr

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from hazards.by_liquepy import FILES, safety_factors, settlement, theirs
from hazards.published import DUBLIN, DUBLIN_DEPTH_M, PAST_EVENTS, PRINTED_A_AND_N, PRINTED_PPV


def sections(shared: Path) -> str:
    """Markdown, with level-2 headings."""
    parts = [*vibration_formulas(), *dublin_port(shared), *liquepy(shared), *sufficiently_tested()]
    return "\n\n".join(parts) + "\n"


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def beside(printed: str, ours: float) -> tuple[str, str]:
    """A published figure, and ours to one more decimal."""
    return printed, f"{ours:.{len(printed.partition('.')[2]) + 1}f}"


def vibration_formulas() -> list[str]:
    ppv = [
        (f"`{model}`", distance_m, *beside(printed, float(attenuation(model).ppv_mm_s(distance_m))))
        for model, distance_m, printed in PRINTED_PPV
    ]
    fits = []
    for velocity_m_s, frequency_hz, a, n in PRINTED_A_AND_N:
        fit = rahman_orr(1.0, velocity_m_s, frequency_hz)
        fits.append(
            (velocity_m_s, frequency_hz, *beside(a, fit.coefficient_mm_s), *beside(n, fit.exponent))
        )
    return [
        "## Vibration formulas",
        "Peak particle velocity (PPV) beside the figures in Rahman's Dublin Port Tunnel study.",
        table(["Model", "Distance, m", "Published, mm/s", "Ours, mm/s"], ppv),
        "The expressions for A and n in `rahman-orr` are fitted to that study's table, so this "
        "shows how closely they fit and is not an independent check.",
        table(["Vs, m/s", "f, Hz", "Published A", "Our A", "Published n", "Our n"], fits),
    ]


def dublin_port(shared: Path) -> list[str]:
    models = ("ncc-lower", "rahman-orr", "godio", "ncc-upper")
    with (shared / "reference/dublin_port_ppv.csv").open(encoding="utf-8") as file:
        readings = list(csv.DictReader(file))
    rows, between, ratios = [], 0, []
    for reading in readings:
        slant_m = math.hypot(float(reading["along_m"]), float(reading["across_m"]), DUBLIN_DEPTH_M)
        measured = float(reading["resultant_mm_s"])
        ppv = {model: float(attenuation(model, **DUBLIN).ppv_mm_s(slant_m)) for model in models}
        between += ppv["ncc-lower"] <= measured <= ppv["ncc-upper"]
        ratios.append(measured / ppv["rahman-orr"])
        rows.append([*reading.values(), *(f"{value:.2f}" for value in ppv.values())])
    return [
        "## Vibration measured over the Dublin Port Tunnel",
        f"Rahman's surface measurements beside the predictions, in mm/s. The machine was about "
        f"{DUBLIN_DEPTH_M} m down at sections 1 and 2, and that depth is assumed for the rest. "
        "`rahman-orr` has {source_ppv} mm/s, {shear_wave_velocity} m/s and {frequency} Hz.".format(
            **DUBLIN
        ),
        table(["Section", "Along, m", "Across, m", "Measured", *(f"`{m}`" for m in models)], rows),
        f"{between} of the {len(rows)} measurements lie between the NCC bounds. They are "
        f"{min(ratios):.2f} to {max(ratios):.2f} times what `rahman-orr` predicts, so it is not an "
        "upper bound.",
    ]


def liquepy(shared: Path) -> list[str]:
    factors, indices_mm, rows = [], [], []
    for file in FILES:
        (sounding,) = read_soundings(shared / "data/cpt" / file).soundings
        assessed = assess(sounding, CANTERBURY, Options(water_depth_m=1.0))
        rows.append([sounding.name])
        for response in assessed.responses:
            factors.append(safety_factors(assessed, response))
            same_mm, default_mm = (
                settlement(theirs(assessed, response.event, same_stresses)[1])[0]
                for same_stresses in (True, False)
            )
            indices_mm.append((response.index_mm, same_mm, default_mm))
            rows[-1].append(f"{response.index_mm:.1f} / {same_mm:z.1f}")
    ours, converged, returned = np.hstack(factors)
    ours_mm, same_mm, default_mm = np.transpose(indices_mm)

    def safety(other: np.ndarray) -> list[str]:
        off = np.abs(ours / other - 1)
        return [f"{len(off):,}", f"{off.max():.1%}", f"{(off > 0.02).sum():,} over 2%"]

    def index(other_mm: np.ndarray) -> list[str]:
        off_mm = ours_mm - other_mm
        over = np.abs(off_mm) > np.maximum(0.05 * other_mm, 3)
        higher = f"; ours is the higher in {(off_mm[over] > 0).sum()}" * bool(over.any())
        verdict = f"{over.sum()} over both 5% and 3 mm{higher}"
        return [f"{len(off_mm)}", f"{np.abs(off_mm).max():.1f} mm", verdict]

    differences = [
        ["Factor of safety, same stresses, liquepy's iteration converged", *safety(converged)],
        ["Factor of safety, same stresses, as liquepy returns it", *safety(returned)],
        ["Index, same stresses", *index(same_mm)],
        ["Index, liquepy's default stresses", *index(default_mm)],
    ]
    return [
        "## Liquefaction against liquepy",
        f"{len(FILES)} real soundings in the four Canterbury events, against liquepy "
        f"{version('liquepy')}: its own `standard_1.csv`, and the USGS soundings from Alameda. The "
        "water is taken as 1 m down where a file does not say. Factors of safety are compared "
        "below the water, and capped at 2.",
        table(["Compared", "Values", "Largest difference", "Outside the tolerance"], differences),
        "The known causes of the differences:",
        "- liquepy stops iterating for qc1Ncs early where CN is at its cap twice running.\n"
        "- Its strain curves have 1609 and 1403 where ours have 1690 and 1430.\n"
        "- By default it counts one more depth step of soil above the first reading, about 1 kPa, "
        "which can carry shallow readings across the Ic cut-off.",
        "The index in mm, ours / liquepy's, with the same stresses:",
        table(["Sounding", *(event.name for event in CANTERBURY)], rows),
    ]


def sufficiently_tested() -> list[str]:
    rows = []
    for pga_g, magnitude, sigma, published in PAST_EVENTS:
        shaking = past_shaking(pga_g, magnitude, sigma)
        scaled = f"{shaking.median_g:.4f}", f"{shaking.tenth_percentile_g:.4f}"
        ours = "Yes" if shaking.sufficiently_tested else "No"
        rows.append((f"{pga_g:.2f}", magnitude, sigma, *scaled, published, ours))
    headings = ["PGA, g", "Magnitude", "σ", "Scaled median, g", "Scaled tenth percentile, g"]
    return [
        "## Sufficiently tested",
        "The three verdicts in MBIE's Canterbury worked examples. A site passes with a scaled "
        "median of at least 0.221 g, or a scaled tenth percentile over 0.13 g.",
        table([*headings, "Published", "Ours"], rows),
    ]
