"""A table of distance from a centre, then one column of values or one for each bearing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray
from ..messages import InputError
from ..parsing.values import parse_bearing
from ..study.parameter import Parameter
from ..study.sections.drawdown import DISTANCE
from ..study.settings import Settings
from .columns import checked_column, in_order
from .inputs import Inputs

_DISTANCE = ("distance", "distance_from_centre", "distance_from_center", "dist", "radius", "r")


@dataclass(frozen=True)
class BearingTable:
    name: str
    bearing_deg: FloatArray
    profiles: list[tuple[FloatArray, FloatArray]]  # of each bearing: rising distances, and values


def read_bearing_table(
    inputs: Inputs, settings: Settings, key: str, parameter: Parameter
) -> BearingTable:
    table = inputs.table(settings, key, _DISTANCE)
    along = table.require(*_DISTANCE)
    distance_m = checked_column(table, along, DISTANCE, inputs.notes, required=True)
    headers = dict(zip(table.columns, table.headers, strict=True))
    del headers[along]
    if not headers:
        raise InputError(f"{table.name} has only distances. Add a column of {parameter.key}.")
    bearings: dict[float, str] = {}
    profiles = []
    for column, header in headers.items():
        bearing_deg = parse_bearing(column.removeprefix(f"{parameter.key}_"))
        if bearing_deg is None and len(headers) > 1:
            raise InputError(
                f'{table.name}: the column "{header}" is not a bearing. Name it like N, '
                "south-west or 135, or delete it."
            )
        profile = in_order(
            table, distance_m, checked_column(table, column, parameter, inputs.notes)
        )
        if not len(profile[0]):
            raise InputError(f'{table.name}: the column "{header}" is empty. Fill it or delete it.')
        if (bearing_deg or 0) in bearings:
            raise InputError(
                f'{table.name}: "{bearings[bearing_deg or 0]}" and "{header}" are the same '
                "bearing. Delete one."
            )
        bearings[bearing_deg or 0] = header
        profiles.append(profile)
    return BearingTable(table.name, np.array(list(bearings), float), profiles)
