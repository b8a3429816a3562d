"""Units as people spell them, and the factors that bring them to the engine's units."""

import re
import unicodedata

from ..units import METRES_PER_UNIT, Quantity

_FOOT_M = METRES_PER_UNIT["ft"]
_POUND_KN = 4.4482216152605e-3
_PSF_KPA = _POUND_KN / _FOOT_M**2


def _spelt(*groups: tuple[float, str]) -> dict[str, float]:
    return {spelling: factor for factor, spellings in groups for spelling in spellings.split()}


_METRES = _spelt(
    (1.0, "m metre metres meter meters"),
    (0.001, "mm millimetre millimetres millimeter millimeters"),
    (0.01, "cm centimetre centimetres centimeter centimeters"),
    (1000.0, "km kilometre kilometres kilometer kilometers"),
    (_FOOT_M, "ft foot feet '"),
    (METRES_PER_UNIT["us-ft"], "us-ft usft ftus usfeet usfoot ussurveyfoot ussurveyfeet"),
    (0.0254, "in inch inches \" ''"),
)
_KILOPASCALS = _spelt(
    (1.0, "kpa kn/m2"),
    (0.001, "pa n/m2"),
    (1000.0, "mpa mn/m2 n/mm2"),
    (100.0, "bar"),
    (98.0665, "kg/cm2 kgf/cm2"),
    (_PSF_KPA, "psf lb/ft2"),
    (144 * _PSF_KPA, "psi"),
    (1000 * _PSF_KPA, "ksf"),
    (2000 * _PSF_KPA, "tsf"),
)
_FACTORS = {
    Quantity.NUMBER: {"-": 1.0},
    Quantity.LENGTH: _METRES,
    Quantity.CHAINAGE: _METRES,
    Quantity.STOREYS: _spelt((1.0, "- storey storeys story stories floor floors level levels")),
    Quantity.MOVEMENT: {unit: 1000 * metres for unit, metres in _METRES.items()},
    Quantity.PERCENT: _spelt((1.0, "% pct percent"), (0.1, "‰ permille")),
    Quantity.COMPRESSIBILITY: _spelt((1.0, "m2/mn mm2/n"), (1000.0, "m2/kn"), (1e6, "m2/n"))
    | {
        form.format(unit): 1000 / _KILOPASCALS[unit]
        for unit in ("pa", "kpa", "mpa", "psf", "ksf", "tsf")
        for form in ("1/{}", "/{}", "{}-1")
    },
    Quantity.PRESSURE: _KILOPASCALS,
    Quantity.UNIT_WEIGHT: _spelt(
        (1.0, "kn/m3"), (0.001, "n/m3"), (_POUND_KN / _FOOT_M**3, "pcf lb/ft3")
    ),
}
# Levels and depths carry their datum: "mAOD", "m bgl", "m below ground".
_ON_DATUM = re.compile(
    r"(m|ft)(?:a?od|atd|ahd|[ab]?sl|a?msl|bgl|bgs|agl|rl|pd|nap|ngf|nh?n|(?:above|below)[a-z]+)"
)


def _key(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit).casefold().replace("−", "-")
    key = re.sub(r"[\s.^]", "", plain).replace("′", "'").replace("’", "'").replace("”", '"')
    on_datum = _ON_DATUM.fullmatch(key)
    return on_datum[1] if on_datum else key


def unit_factor(unit: str, quantity: Quantity) -> float | None:
    """What turns `unit` into the engine's unit; None if it is not a unit of this quantity."""
    return _FACTORS[quantity].get(_key(unit))


def is_unit(text: str) -> bool:
    """Whether this is a unit of any quantity."""
    key = _key(text)
    return any(key in factors for factors in _FACTORS.values())


def unit_advice(quantity: Quantity) -> str:
    """The cure for a unit that does not fit."""
    if quantity in (Quantity.NUMBER, Quantity.STOREYS):
        return "Give a plain number, with no unit."
    if quantity.is_length:
        return "Give a length, in m, mm, cm, km, ft, us-ft or in."
    return f"Give it in {quantity.value}."


def stated_factor(unit: str, quantity: Quantity, bare_factor: float) -> float | None:
    """As `unit_factor`, but where bare numbers are in US feet, so is "ft".

    The two feet differ by 2 parts in a million, which is metres in a State Plane coordinate.
    """
    factor = unit_factor(unit, quantity)
    if factor == _FOOT_M and bare_factor == METRES_PER_UNIT["us-ft"]:
        return bare_factor
    return factor
