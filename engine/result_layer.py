"""A layer of the results, and its fields."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .arrays import GeometryArray


@dataclass(frozen=True, eq=False)
class ResultLayer:
    """A layer of the GeoPackage, in the results' coordinates. NaN and None become null."""

    fields: pd.DataFrame
    geometry: GeometryArray | None = None  # None for a plain table
    geometry_type: str | None = None  # as GDAL names it: "LineString", "MultiPolygon", "Point Z"


def whole_numbers(values: Any) -> Any:
    """Floats as an integer field, with NaN as null."""
    values = np.asarray(values, dtype=float)
    missing = np.isnan(values)
    return pd.arrays.IntegerArray(np.where(missing, 0, values).astype(np.int32), missing)


def beside_inputs(attributes: pd.DataFrame, ours: Mapping[str, Any]) -> pd.DataFrame:
    """An input's fields, then ours. One whose name is taken is kept, with `_in` added."""
    taken = {name.lower() for name in (*ours, "fid", "geom")}
    spoken_for = taken | {str(name).lower() for name in attributes}
    names = []
    for name in map(str, attributes):
        if name.lower() in taken:
            while name.lower() in spoken_for:
                name += "_in"
        taken.add(name.lower())
        spoken_for.add(name.lower())
        names.append(name)
    kept = attributes.set_axis(names, axis=1).reset_index(drop=True)
    return pd.concat([kept, pd.DataFrame(dict(ours), index=kept.index)], axis=1)
