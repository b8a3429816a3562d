"""The keys of [deviation]."""

from ...units import Quantity
from ..parameter import Parameter, Section


def _limit(key: str, label: str, help: str) -> Parameter:
    advice = "Give it as a distance, with no sign."
    return Parameter(
        key, label, help, quantity=Quantity.LENGTH, default=0, limits=(0, 200), advice=advice
    )


DEVIATION = Section(
    "deviation",
    "Limits of deviation",
    "How far the tunnels may lawfully move. Each building's worst position is searched for.",
    (
        _limit("up", "Up", "Typically 1 to 5 m."),
        _limit("down", "Down", "Typically 5 to 10 m."),
        _limit("sideways", "Sideways", "To either side, typically 5 to 15 m."),
    ),
)
