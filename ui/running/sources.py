"""Layers as QGIS shows them: with their filter, selection, joins and unsaved edits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ...engine.messages import InputError
from ...engine.study.references import OpenLayer

SELECTED = "|selected"  # ends the key of a layer of which only the selection is used
_ARC_STEP_RAD = math.radians(0.2)  # as for files; QGIS's own 2° cuts inside a tunnel's curve


@dataclass(frozen=True, eq=False)
class Source(OpenLayer):
    """A layer at one moment, which another thread can read."""

    name: str
    key: str
    fields: QgsFields
    crs: QgsCoordinateReferenceSystem
    file: Path | None
    get_features: Callable[[], Iterable[QgsFeature]]
    has_m: bool = False

    @classmethod
    def of_layer(cls, layer: QgsVectorLayer, selected_only: bool = False) -> Source:
        frozen, ids = QgsVectorLayerFeatureSource(layer), layer.selectedFeatureIds()

        def selection() -> list[QgsFeature]:
            found = frozen.getFeatures(QgsFeatureRequest().setFilterFids(ids))
            # In the layer's order, in which unsaved features, with negative ids, come last.
            return sorted(found, key=lambda feature: (feature.id() < 0, abs(feature.id())))

        return cls(
            layer.name() + " (selected features)" * selected_only,
            layer.id() + SELECTED * selected_only,
            layer.fields(),
            layer.crs(),
            file_behind(layer),
            selection if selected_only else frozen.getFeatures,
            QgsWkbTypes.hasM(layer.wkbType()),
        )

    def features(self) -> Iterator[QgsFeature]:
        """With straight sides and no M, which is all that the engine reads."""
        for feature in self.get_features():
            geometry = feature.geometry()
            kind = geometry.wkbType()
            if QgsWkbTypes.isCurvedType(kind) or QgsWkbTypes.hasM(kind):
                plain = geometry.constGet().segmentize(_ARC_STEP_RAD)
                plain.dropMValue()
                feature.setGeometry(QgsGeometry(plain))
            yield feature


def open_vector(uri: str, name: str = "", project: QgsProject | None = None) -> QgsVectorLayer:
    """Without a question about its coordinate system. One for a project gets its stored style."""
    options = QgsVectorLayer.LayerOptions(False)
    if project is not None:
        options = QgsVectorLayer.LayerOptions(project.transformContext())
    options.skipCrsValidation = True
    return QgsVectorLayer(uri, name, "ogr", options)


def wkt_of(crs: QgsCoordinateReferenceSystem) -> str | None:
    preferred = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED
    return crs.toWkt(preferred) if crs.isValid() else None


def file_behind(layer: QgsMapLayer) -> Path | None:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(parts["path"]).absolute() if parts.get("path") else None


def raster_file(layer: QgsRasterLayer) -> str:
    """The engine reads the file itself, so what is set only on the layer would be lost."""
    path = file_behind(layer)
    if layer.providerType() != "gdal" or path is None or not Path(layer.source()).exists():
        raise InputError(f"{layer.name()} is not a plain raster file. Export it as a GeoTIFF.")
    provider = layer.dataProvider()
    if provider.crs().isValid() and provider.crs() != layer.crs():
        raise InputError(
            f"{layer.name()} has one coordinate system in QGIS and another in its file. "
            "Correct the file with Raster > Projections > Assign Projection."
        )
    if any(provider.userNoDataValues(band + 1) for band in range(layer.bandCount())):
        raise InputError(
            f"{layer.name()} has a no-data value that is set in QGIS but not in its file. "
            "Export it as a GeoTIFF with that no-data value."
        )
    return path.as_posix()
