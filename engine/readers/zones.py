"""Volume loss, K and diameter by chainage zone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray
from ..messages import InputError
from ..sources.segments import SAME_PLACE_M
from ..study.settings import Settings
from .attributes import Attributes
from .columns import checked_column, warn_of_unused
from .inputs import Inputs
from .route import Route, chainages

_KEYS = ("volume_loss", "k", "diameter")
_FROM = ("from", "from_chainage", "chainage_from", "start", "start_chainage")
_TO = ("to", "to_chainage", "chainage_to", "end", "end_chainage")


@dataclass(frozen=True)
class Zones:
    name: str
    from_m: FloatArray  # rising
    to_m: FloatArray
    values: dict[str, FloatArray]  # by key; NaN where a zone leaves it to the study

    def along(self, route: Route, key: str) -> FloatArray:
        """For each segment of a route that is cut at the zones' ends; NaN outside them."""
        middle_m = route.held_within(self.from_m[0], self.to_m[-1]).mean(axis=1)
        zone = np.searchsorted(self.from_m, middle_m + SAME_PLACE_M / 4) - 1
        inside = (zone >= 0) & (middle_m <= self.to_m[zone] + SAME_PLACE_M / 4)
        return np.where(inside, self.values[key][zone], np.nan)


def read_zones(inputs: Inputs, settings: Settings) -> Zones | None:
    if "zones" not in settings:
        return None
    table, section = inputs.table(settings, "zones", (*_FROM, *_TO, *_KEYS)), settings.section
    bounds = [table.require(*names) for names in (_FROM, _TO)]
    from_m, to_m = (table.numbers(c, section["face"].quantity, required=True) for c in bounds)
    columns = {key: table.find(key, *section[key].field_hints) for key in _KEYS}
    if not any(columns.values()):
        table.require(*_KEYS)
    warn_of_unused(
        table, [*bounds, *columns.values()], "from, to, volume_loss, k and diameter", inputs.notes
    )
    if (backwards := to_m <= from_m).any():
        raise InputError(
            f"{table.where(int(backwards.argmax()))}: the zone does not end after it starts. "
            "Give from the lower chainage, and to the higher."
        )
    order = np.argsort(from_m)
    if (overlaps := from_m[order[1:]] < to_m[order[:-1]] - SAME_PLACE_M).any():
        earlier, later = order[overlaps.argmax() :][:2]
        raise InputError(
            f"{table.where(later)}: the zone overlaps that of row {table.row_numbers[earlier]}. "
            "Give each chainage to one zone."
        )
    values = {
        key: checked_column(table, column, section[key], inputs.notes)[order]
        for key, column in columns.items()
        if column
    }
    return Zones(table.name, from_m[order], to_m[order], values)


def zoned(attributes: Attributes, route: Route, zones: Zones | None, key: str) -> FloatArray:
    """A key's value for each segment: the zone's, else the study's or the feature's."""
    values = attributes.numbers(key, needed=False)[route.feature]
    if zones is None or key not in zones.values:
        if (empty := np.isnan(values)).any():
            raise attributes.missing(key, route.feature[empty.argmax()])
        return values
    by_zone = zones.along(route, key)
    values = np.where(np.isnan(by_zone), values, by_zone)
    if (empty := np.isnan(values)).any():
        gap = chainages(route.chainage_m, route.drive, empty, attributes.settings.metres_per_unit)
        raise InputError(
            f"{zones.name} gives no {key} for {gap}, and there is none to fall back on. Add a "
            f"zone, give {key} in the study, or check start_chainage."
        )
    return values
