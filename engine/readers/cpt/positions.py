"""Where the soundings are, from what their own files say."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from ...messages import InputError
from ...progress import Progress
from ...site import Anchor, Move, horizontal_crs
from ...study.settings import Settings
from ..inputs import Inputs
from .gathering import Entry, from_files

_VOTERS = 5  # so that one mistyped position does not choose the site's system


def sounding_anchors(inputs: Inputs, settings: Settings) -> list[Anchor]:
    """A place among the first few soundings that have one in a known system, if any has."""

    def anchor(entry: Entry) -> Anchor | None:
        if not (entry.sounding and entry.sounding.location):
            return None
        try:
            crs = horizontal_crs(entry.sounding.crs, entry.file)
        except InputError:
            return None  # it is reported when it is placed
        if crs is None and "crs" not in inputs.study.general:
            return None  # the index needs no system, so the want of one must not stop the run
        return Anchor(entry.file, crs, *entry.sounding.location)

    anchors = filter(None, map(anchor, from_files(inputs, settings, Progress())))
    first = list(islice(anchors, _VOTERS))
    if systems := Counter(anchor.crs.name for anchor in first if anchor.crs):
        commonest = systems.most_common(1)[0][0]
        first = [anchor for anchor in first if anchor.crs and anchor.crs.name == commonest]
    if not first:
        return []
    x, y = np.median([(anchor.x, anchor.y) for anchor in first], axis=0)
    return [replace(first[0], x=float(x), y=float(y))]


def placed(entries: list[Entry], inputs: Inputs) -> list[Entry]:
    """With a place on the site's grid where one can be had, and a remark on any doubt."""
    site, general = inputs.site, inputs.study.general

    @cache
    def into_site(stated: str | None) -> tuple[Move, str]:
        crs = horizontal_crs(stated, "Its position")
        doubt = ""
        if crs is None and site.assumed_crs is not None:
            doubt = f"States no coordinate system, and is taken to be in {site.assumed_crs.name}."
        elif crs is None and "crs" not in general:
            inputs.notes.warn(
                f"{general.place}: no sounding states a coordinate system, so their positions are "
                f"taken as a site grid in {general['unit']}. To put them on a map, give crs at the "
                'top of the study: crs = "EPSG:2193", say.'
            )
        elif crs is not None and site.crs is None:
            if crs.is_geographic:
                raise InputError('Its position is in degrees, and crs is "local". Give a map grid.')
            doubt = f'Is in {crs.name}. As crs is "local", its coordinates are used as they stand.'
        return site.moves(crs, "Its position")[0], doubt

    def place(entry: Entry) -> Entry:
        if entry.place_m or not (entry.sounding and entry.sounding.location):
            return entry
        try:
            move, doubt = into_site(entry.sounding.crs)
        except InputError as error:
            return replace(entry, remarks=(str(error),))
        (x_m,), (y_m,) = move(*np.array(entry.sounding.location)[:, None])
        if not np.isfinite([x_m, y_m]).all():
            problem = f"Its position cannot be converted to {site.crs_label}. Correct it."
            return replace(entry, remarks=(problem,))
        return replace(entry, place_m=(float(x_m), float(y_m)), remarks=(doubt,) * bool(doubt))

    return [place(entry) for entry in entries]
