"""From the set-up to a study file that gives the same result on the command line, and back."""

from __future__ import annotations

import os
from functools import cache
from itertools import count
from pathlib import Path

from qgis.core import (
    QgsFeatureSink,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...engine.messages import InputError
from ...engine.study.loading import read_document
from ...engine.study.parameter import Takes
from ...engine.study.references import FileReference
from ...engine.study.settings import FORMAT_VERSION
from ..running.job import swapped
from ..running.sources import Source, file_behind, open_vector, raster_file
from .document import Document, ProjectLayer, entries_of, tidied, with_full_paths, with_paths
from .stored import Setup
from .toml_text import toml_text

# QGIS and the engine read these alike. The engine alone knows a table's units, or LandXML.
_PLAIN_SUFFIXES = (".gpkg", ".shp", ".fgb", ".geojson")


def import_study(path: Path, project: QgsProject) -> Setup:
    """Its layers are added to the project, unless they are there already."""
    path = path.absolute()
    study = with_full_paths(tidied(read_document(path), path.name), path.parent)
    new: list[QgsVectorLayer] = []

    @cache
    def opened(text: str) -> ProjectLayer | str:
        layer = _open(FileReference.parse(text, path.parent), project)
        if layer is None:
            return text
        for other in (*project.mapLayers().values(), *new):
            if isinstance(other, QgsVectorLayer) and _plain_path(other) == _path_of(layer):
                return ProjectLayer.of(other)
        new.append(layer)
        return ProjectLayer.of(layer)

    for section, entry in entries_of(study):
        if section.key == "liquefaction":
            continue  # only as a path are its soundings sought beside both it and the study
        for key, value in entry.items():
            if key in section and section[key].takes is Takes.LAYER and isinstance(value, str):
                entry[key] = opened(value) if value.strip() else value
    if new:
        if not project.crs().isValid():
            project.setCrs(new[0].crs())
        group = project.layerTreeRoot().insertGroup(0, f"Inputs ({path.parent.name})")
        for layer in sorted(new, key=lambda layer: layer.geometryType()):
            group.addLayer(project.addMapLayer(layer, False))
    return Setup(study, folder=path.parent.as_posix())


def _open(file: FileReference, project: QgsProject) -> QgsVectorLayer | None:
    if file.path.suffix.lower() not in _PLAIN_SUFFIXES or set(file.options) - {"layername"}:
        return None
    found = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(file.path))
    wanted = file.options.get("layername")
    found = [sublayer for sublayer in found if wanted in (None, sublayer.name())]
    if len(found) != 1 or QgsWkbTypes.flatType(found[0].wkbType()) == QgsWkbTypes.Type.Unknown:
        return None  # QGIS would take the first layer, or only one kind of shape
    layer = open_vector(str(file), wanted or file.path.stem, project)
    return layer if layer.isValid() and layer.isSpatial() else None


def export_study(study: Document, folder: Path, path: Path, project: QgsProject) -> list[str]:
    """Returns what the user should be told. `folder` is what the set-up's paths start from."""
    names = (path.with_name(f"{path.stem}_layers{n if n > 1 else ''}.gpkg") for n in count(1))
    # Never an earlier one, which this or another study may be reading.
    copies = next(name for name in names if not name.exists())
    saved: list[str] = []

    @cache
    def as_path(chosen: ProjectLayer) -> str:
        layer = chosen.layer(project)
        if isinstance(layer, QgsRasterLayer):
            return raster_file(layer)
        if not chosen.selected and (plain := _plain_path(layer)):
            return plain
        source = Source.of_layer(layer, chosen.selected)
        saved.append(source.name)
        name = "".join(c if c.isalnum() else "_" for c in f"layer{len(saved)}_{layer.name()}")
        _save(source, layer, copies, name, project)
        return f"{copies.as_posix()}|layername={name}"

    def relative(text: str) -> str:
        try:
            return Path(os.path.relpath(text, path.parent)).as_posix()
        except ValueError:  # on another Windows drive
            return text

    try:
        study = with_paths(with_full_paths(swapped(study, ProjectLayer, as_path), folder), relative)
        path.write_text(toml_text({"version": FORMAT_VERSION} | study), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error}). Choose another folder.") from None
    remarks = [f"Saved {path}."]
    if saved:
        remarks.append(f"Saved beside it in {copies.name}, as they are now: {', '.join(saved)}.")
    if project.transformContext().coordinateOperations():
        remarks.append(
            "This project chooses its own datum transformations, which a study file cannot hold. "
            "For the same result on the command line, reproject the layers to one system first."
        )
    return remarks


def _plain_path(layer: QgsVectorLayer) -> str | None:
    """Its file, if the layer is no more and no less than what the file holds."""
    file, provider = file_behind(layer), layer.dataProvider()
    if not layer.isValid() or layer.providerType() != "ogr" or file is None:
        return None
    options = FileReference.parse(layer.source(), Path()).options
    plain = (
        file.suffix.lower() in _PLAIN_SUFFIXES
        and not set(options) - {"layername", "layerid"}
        and not (layer.isModified() or layer.subsetString())
        and layer.crs() == provider.crs()
        and layer.fields().names() == provider.fields().names()
        and not QgsWkbTypes.isCurvedType(layer.wkbType())
    )
    return _path_of(layer) if plain else None


def _path_of(layer: QgsVectorLayer) -> str:
    file = FileReference.parse(layer.source(), Path())
    options = "".join(f"|{key}={value}" for key, value in file.options.items())
    return file.path.resolve().as_posix() + options


def _save(
    source: Source, layer: QgsVectorLayer, path: Path, name: str, project: QgsProject
) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", name
    options.layerOptions = ["FID=saved_fid", "GEOMETRY_NAME=saved_geom"]  # a field may be "fid"
    if path.exists():
        adding = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        options.actionOnExistingFile = adding
    shape = QgsWkbTypes.dropM(QgsWkbTypes.linearType(layer.wkbType()))
    writer = QgsVectorFileWriter.create(
        str(path), source.fields, shape, source.crs, project.transformContext(), options
    )
    fast = QgsFeatureSink.Flag.FastInsert
    failed = writer.hasError() != QgsVectorFileWriter.WriterError.NoError
    if failed or not all(writer.addFeature(feature, fast) for feature in source.features()):
        raise OSError(f"{source.name}: {writer.errorMessage()}")
