"""The way into a study's files. Each is read once, and put on the site's grid in metres."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ..arrays import FloatArray
from ..messages import InputError, Notes
from ..site import Anchor, Reprojection, Site, choose_site, horizontal_crs, moved
from ..study.parameter import Takes
from ..study.references import FileReference
from ..study.sections import SOURCE_SECTIONS
from ..study.settings import Settings, Study
from .filters import filtered
from .layer import Layer
from .point_tables import read_point_table
from .rasters import SiteRaster, corner_at, open_input_raster
from .tables import Table, read_table
from .vectors import read_vectors

if TYPE_CHECKING:
    from .landxml import Alignment

MAX_VERTICES = 50_000_000
_LANDXML_SUFFIXES = (".xml", ".landxml")


class Inputs:
    def __init__(self, study: Study, reprojection: Reprojection) -> None:
        self.study = study
        self.notes = Notes(list(study.notes))
        self.files: dict[Path, None] = {}  # every file read, in order
        self.layers: dict[str, Layer] = {}  # every layer that was handed over already open
        self.found: dict[str, dict[str, Any]] = {}  # by section: what was taken from the data
        self._reprojection = reprojection
        self._read: dict[tuple[object, ...], Any] = {}

    @cached_property
    def site(self) -> Site:
        return choose_site(self.study.general, self._anchors, self._reprojection, self.notes)

    def record(self, settings: Settings, key: str, value: Any) -> None:
        """Keep, for the summary, a value that the study left to the data."""
        self.found.setdefault(settings.place, {})[key] = value

    def warn_unused(self, settings: Settings, keys: Sequence[str], why: str) -> None:
        """Say so if any of these keys is given, since it has no effect."""
        for key in keys:
            if key in settings:
                self.notes.warn(f"{settings.place}: {key} is not used, as {why}.")

    def file(self, settings: Settings, key: str, text: str | None = None) -> FileReference:
        reference = settings.file(key, text)
        self.files[reference.path] = None
        return reference

    def table(
        self, settings: Settings, key: str, expect: Sequence[str], text: str | None = None
    ) -> Table:
        return read_table(
            str(self.file(settings, key, text)), self.notes, expect, settings.metres_per_unit
        )

    def layer(self, settings: Settings, key: str = "layer") -> Layer:
        """The features that pass the section's filter, in the site's metres. Z is as given."""
        layer = self._as_given(settings, key)
        if ("on site", id(layer)) not in self._read:
            self._read["on site", id(layer)] = self._on_site(layer)
        return self._read["on site", id(layer)]

    def raster(self, settings: Settings, key: str) -> SiteRaster:
        file = self.file(settings, key)
        opened = open_input_raster(file)
        crs = horizontal_crs(opened.layout.crs_wkt, file.name)
        self._check_crs(file.name, crs)
        raster = SiteRaster(file.name, opened, *self.site.moves(crs, file.name))
        if not (np.isfinite(raster.outline.bounds).all() and raster.cell_m > 0):
            raise self._off_the_map(file.name)
        return raster

    def alignment(self, settings: Settings) -> Alignment | None:
        """The section's LandXML alignment, if that is what its layer is."""
        if "alignment" not in settings.section or not isinstance(settings["layer"], str):
            return None
        file = self.file(settings, "layer")
        if file.path.suffix.lower() not in _LANDXML_SUFFIXES:
            return None
        from .landxml import read_landxml

        name = settings["alignment"] or file.options.get("layername")
        if ("alignment", file.path, name) not in self._read:
            self._read["alignment", file.path, name] = read_landxml(file.path, name, self.notes)
        return self._read["alignment", file.path, name]

    def _as_given(self, settings: Settings, key: str) -> Layer:
        given, where = settings[key], settings.given.get("where")
        identity = (given, where, settings.given.get("alignment"))
        if identity not in self._read:
            layer = given if isinstance(given, Layer) else self._from_file(settings, key)
            if isinstance(given, Layer):
                self.layers[layer.key] = layer
            if not len(layer):
                raise InputError(
                    f"{layer.name} has no features. Check the layer, and any selection."
                )
            if shapely.get_num_coordinates(layer.geometry).sum() > MAX_VERTICES:
                raise settings.error(
                    f"{key} has more than {MAX_VERTICES:,} vertices. Clip it to the site."
                )
            self._read[identity] = filtered(layer, where) if where else layer
        return self._read[identity]

    def _from_file(self, settings: Settings, key: str) -> Layer:
        file = self.file(settings, key)
        if alignment := self.alignment(settings):
            return _alignment_layer(alignment, file, settings.metres_per_unit)
        if file.is_table:
            return read_point_table(file, self.notes, settings.metres_per_unit)
        return read_vectors(file, self.notes)

    def _anchors(self) -> list[Anchor]:
        """Where the inputs are, as far as the first that states its system."""
        anchors: list[Anchor] = []
        entries = [entry for section in self.study.entries.values() for entry in section]
        hazard = self.study.one("liquefaction")
        if hazard and entries[0].section not in SOURCE_SECTIONS:
            entries.sort(key=lambda entry: entry is not hazard)  # the soundings are the source
        for settings in entries:
            if settings is hazard and "layer" not in settings:
                from .cpt.positions import sounding_anchors

                anchors += sounding_anchors(self, settings)
                if anchors and anchors[-1].crs:
                    return anchors
            for parameter in settings.section.parameters:
                if parameter.key in settings and parameter.takes in (Takes.LAYER, Takes.RASTER):
                    anchors.append(self._anchor(settings, parameter.key, parameter.takes))
                    if anchors[-1].crs or "crs" in self.study.general:
                        return anchors
        if not anchors and entries[0] is not hazard:
            raise entries[0].missing("layer")
        return anchors

    def _anchor(self, settings: Settings, key: str, takes: Takes) -> Anchor:
        if takes is Takes.RASTER:
            file = self.file(settings, key)
            layout = open_input_raster(file).layout
            x, y = corner_at(layout, np.array(layout.columns / 2), np.array(layout.rows / 2))
            return Anchor(file.name, horizontal_crs(layout.crs_wkt, file.name), float(x), float(y))
        layer = self._as_given(settings, key)
        xy = shapely.get_coordinates(layer.geometry)
        if not np.isfinite(xy).all(axis=1).any():
            raise InputError(f"{layer.name}: no feature has a geometry. Check the layer.")
        crs = self._crs_of(layer)
        stated = self.study.general["crs"]
        scale = _stated_scale(layer, crs or horizontal_crs(stated, self.study.name))
        return Anchor(layer.name, crs, *(np.nanmedian(xy, axis=0) * scale))

    def _crs_of(self, layer: Layer) -> CRS | None:
        crs = horizontal_crs(layer.crs_wkt, layer.name)
        if crs and crs.is_geographic:
            # GeoJSON claims degrees whenever it says nothing.
            extent = np.nan_to_num(shapely.total_bounds(layer.geometry))
            if (np.abs(extent) > [360, 90, 360, 90]).any() and layer.table is None:
                return None
        return crs

    def _check_crs(self, name: str, crs: CRS | None) -> None:
        assumed = self.site.assumed_crs
        if crs is None and assumed is not None:
            self.notes.warn(
                f"{name} states no coordinate system, and is taken to be in {assumed.name}."
            )
        in_feet = crs and crs.is_projected and crs.axis_info[0].unit_conversion_factor != 1
        if in_feet and "unit" not in self.study.general:
            self.notes.warn(
                f"{name} is on a grid that is not in metres, but its lengths and levels are taken "
                'as metres. Give unit = "m", "ft" or "us-ft" to say which they are.'
            )
        if crs is not None and assumed is None:
            self.notes.warn(
                f'{name} says that it is in {crs.name}. As crs is "local", its coordinates are '
                f"used as they stand, in {self.study.general['unit']}."
            )

    def _on_site(self, layer: Layer) -> Layer:
        crs, site = self._crs_of(layer), self.site
        self._check_crs(layer.name, crs)
        into_site, _ = site.moves(crs, layer.name)
        scale = _stated_scale(layer, site.crs and (crs or site.assumed_crs), site.metres_per_unit)
        same = crs is None or site.crs is None or crs.equals(site.crs, ignore_axis_order=True)
        if same and site.crs is site.assumed_crs and scale * site.metres_per_coordinate == 1:
            return layer

        def move(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
            x_m, y_m = into_site(x * scale, y * scale)
            if (np.isfinite([x, y]) & ~np.isfinite([x_m, y_m])).any():
                raise self._off_the_map(layer.name)
            return x_m, y_m

        return replace(layer, geometry=moved(layer.geometry, move))

    def _off_the_map(self, name: str) -> InputError:
        return InputError(
            f"{name}: its coordinates cannot be converted to {self.site.crs_label}. "
            "Its own coordinate system is probably wrong or missing: correct it."
        )


def _stated_scale(layer: Layer, crs: CRS | None, local_unit_m: float = 1.0) -> float:
    """From the unit that a file states for its coordinates to its system's."""
    if layer.metres_per_coordinate is None or (crs and crs.is_geographic):
        return 1.0
    unit_m = crs.axis_info[0].unit_conversion_factor if crs else local_unit_m
    scale = layer.metres_per_coordinate / unit_m
    # Writers say "foot" for either foot, and 2 parts in a million of a state plane is metres.
    return 1.0 if abs(scale - 1) < 1e-5 else scale


def _alignment_layer(alignment: Alignment, file: FileReference, metres_per_unit: float) -> Layer:
    coordinates = alignment.xy_m / alignment.metres_per_unit
    if alignment.level_m is not None:
        coordinates = np.column_stack([coordinates, alignment.level_m / metres_per_unit])
    return Layer(
        f"{file.path.name}, alignment {alignment.name}",
        str(file),
        np.array([1]),
        shapely.linestrings([coordinates]),
        pd.DataFrame({"name": [alignment.name]}),
        alignment.crs,
        metres_per_coordinate=alignment.metres_per_unit,
    )
