"""The engine's layers as Processing outputs."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant

from ...engine.messages import InputError
from ...engine.progress import Cancelled
from .base import Call

if TYPE_CHECKING:
    from ...engine.result_layer import ResultLayer

_TYPES = {"b": QVariant.Bool, "i": QVariant.LongLong, "u": QVariant.LongLong, "f": QVariant.Double}


@dataclass(frozen=True)
class Rows:
    """A result layer in plain Python, made on the engine's thread for QGIS's thread to write."""

    kinds: dict[str, str]  # NumPy's letter for each field
    cells: list[list[Any]]  # a list for each field
    wkb: list[bytes | None]
    geometry_type: str
    crs_wkt: str | None

    @classmethod
    def of(cls, layer: ResultLayer, crs_wkt: str | None) -> Rows:
        import shapely

        kinds, cells = {}, []
        for name, column in layer.fields.items():
            kinds[str(name)] = kind = column.dtype.kind
            plain = {"b": bool, "i": int, "u": int, "f": float}.get(kind, str)
            pairs = zip(column.tolist(), column.isna(), strict=True)
            cells.append([None if empty else plain(cell) for cell, empty in pairs])
        wkb = shapely.to_wkb(layer.geometry, flavor="iso").tolist()
        return cls(kinds, cells, wkb, layer.geometry_type or "Unknown", crs_wkt)


def write_sink(call: Call, name: str, rows: Rows) -> dict[str, str]:
    """The output by its name, or nothing if it was not asked for."""
    fields = QgsFields()
    for field, kind in rows.kinds.items():
        fields.append(QgsField(field, _TYPES.get(kind, QVariant.String)))
    shape = QgsWkbTypes.parseType(rows.geometry_type)
    crs = QgsCoordinateReferenceSystem.fromWkt(rows.crs_wkt or "")
    sink, destination = call.algorithm.parameterAsSink(
        call.parameters, name, call.context, fields, shape, crs
    )
    if sink is None:
        if call.given(name):
            raise InputError(call.algorithm.invalidSinkError(call.parameters, name))
        return {}
    for wkb, *cells in zip(rows.wkb, *rows.cells, strict=True):
        if call.feedback.isCanceled():
            raise Cancelled
        feature, geometry = QgsFeature(fields), QgsGeometry()
        if wkb:
            geometry.fromWkb(wkb)
            if QgsWkbTypes.isMultiType(shape):
                geometry.convertToMultiType()
            feature.setGeometry(geometry)
        feature.setAttributes(cells)
        if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise InputError(
                f"{destination}: a feature cannot be written ({sink.lastError()}). "
                "Save it as a GeoPackage, in a folder with space to spare."
            )
    return {name: destination}


def refuse_to_replace(call: Call, names: tuple[str, ...], inputs: list[Path]) -> None:
    """Processing itself would write an output over an input."""
    for name in filter(call.given, names):
        target = call.parameters[name]
        target = target.sink.staticValue() if hasattr(target, "sink") else target
        if isinstance(target, str) and Path(target).resolve() in {p.resolve() for p in inputs}:
            raise InputError(f"{target} is an input, and would be replaced. Choose another file.")
