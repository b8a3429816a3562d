"""All of a study's soundings, each assessed in each of its earthquakes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...liquefaction.events import CANTERBURY, Event
from ...liquefaction.profile import Options
from ...liquefaction.settlement import Assessment, Response, assess
from ...messages import InputError, and_others, suggest
from ...progress import Progress
from ...readers.inputs import Inputs
from ...study.settings import Settings

if TYPE_CHECKING:
    from ...readers.cpt.gathering import Entry

STRAY_M = 100_000.0  # from the middle of the others
_NO_POSITION = "Has no position, so it is left off the map."


@dataclass(frozen=True, eq=False)
class Outcome:
    """One sounding. Without an assessment, its flags say why."""

    name: str
    file: str
    place_m: tuple[float, float] | None
    assessment: Assessment | None
    governing: Response | None  # the worst of the mapped events
    flags: tuple[str, ...]
    stray: bool = False

    @property
    def has_index(self) -> bool:
        return self.governing is not None and not math.isnan(self.governing.index_mm)

    @property
    def is_lower_bound(self) -> bool:
        return self.assessment is not None and self.assessment.untested_m > 0


@dataclass(frozen=True, eq=False)
class Survey:
    events: tuple[Event, ...]
    mapped: tuple[Event, ...]  # the map and the buildings show the worst of these
    options: Options
    outcomes: tuple[Outcome, ...]

    @property
    def classed(self) -> bool:
        return all(event.is_sls for event in self.mapped)

    @property
    def mapped_label(self) -> str:
        *others, last = (event.name for event in self.mapped)
        if not others:
            return last
        return f"the {'worse' if len(others) == 1 else 'worst'} of {', '.join(others)} and {last}"


def assess_survey(inputs: Inputs, settings: Settings, progress: Progress) -> Survey:
    """A bad sounding is warned of, and the rest run. Raises InputError if none is left."""
    from ...readers.cpt.gathering import gather  # most studies do without these readers
    from ...readers.cpt.positions import placed

    events = _events(settings)
    mapped = _mapped(settings, events)
    options = Options(
        probability_pct=settings["probability"],
        c_fc=settings["c_fc"],
        ic_cutoff=settings["ic_cutoff"],
        unit_weight_kn_m3=settings["unit_weight"],
        area_ratio=settings["area_ratio"],
        improved_to_m=settings["improved_depth"],
    )
    if "layer" not in settings:
        inputs.warn_unused(settings, ("where", "file"), "there is no layer")
    entries = placed(gather(inputs, settings, progress.part(0, 0.6)), inputs)
    outcomes = []
    for number, entry in enumerate(entries):
        progress.report(0.6 + 0.4 * number / len(entries))
        outcomes.append(_outcome(entry, events, mapped, options))
    if not any(outcome.assessment for outcome in outcomes):
        rest = f" None of the {len(outcomes):,} soundings can be used." * (len(outcomes) > 1)
        raise settings.error(outcomes[0].flags[0] + rest)
    outcomes = _with_strays_marked(outcomes)
    _warn(inputs, settings, outcomes)
    _warn_of_overruled_water(inputs, settings, entries)
    return Survey(events, mapped, options, tuple(outcomes))


def _events(settings: Settings) -> tuple[Event, ...]:
    if settings["events"] == "canterbury":
        return CANTERBURY
    events: list[Event] = []
    for row in settings.rows("events"):
        name = row["name"].strip()
        if any(event.name.casefold() == name.casefold() for event in events):
            raise row.error(f'another is named "{name}". Give each its own name.')
        events.append(Event(name, row["pga"], row["magnitude"]))
    return tuple(events)


def _mapped(settings: Settings, events: tuple[Event, ...]) -> tuple[Event, ...]:
    if "map_event" not in settings:
        return tuple(event for event in events if event.is_sls) or events
    wanted = settings["map_event"].strip()
    for event in events:
        if event.name.casefold() == wanted.casefold():
            return (event,)
    cure = suggest(wanted, (event.name for event in events))
    raise settings.error(f'map_event is "{wanted}", which is not one of the events. {cure}')


def _outcome(
    entry: Entry, events: tuple[Event, ...], mapped: tuple[Event, ...], options: Options
) -> Outcome:
    failed = Outcome(entry.name, entry.file, entry.place_m, None, None, entry.remarks)
    if entry.sounding is None:
        return failed
    try:
        assessed = assess(
            entry.sounding, events, replace(options, water_depth_m=entry.water_depth_m)
        )
    except InputError as error:
        return replace(failed, flags=(str(error), *entry.sounding.remarks))
    flags = (*assessed.flags, *entry.remarks, *[_NO_POSITION] * (entry.place_m is None))
    return replace(failed, assessment=assessed, governing=assessed.worst_of(mapped), flags=flags)


def _with_strays_marked(outcomes: list[Outcome]) -> list[Outcome]:
    places_m = np.array([outcome.place_m for outcome in outcomes if outcome.place_m])
    if not len(places_m):
        return outcomes
    middle_m = places_m[np.linalg.norm(places_m - np.median(places_m, axis=0), axis=1).argmin()]

    def marked(outcome: Outcome) -> Outcome:
        apart_m = math.dist(outcome.place_m, middle_m) if outcome.place_m else 0
        if apart_m <= STRAY_M:
            return outcome
        flag = (
            f"Is {apart_m / 1000:,.0f} km from the others, so it is left off the map. "
            "Check its position, or give it a study of its own."
        )
        return replace(outcome, flags=(*outcome.flags, flag), stray=True)

    return [marked(outcome) for outcome in outcomes]


def _warn(inputs: Inputs, settings: Settings, outcomes: list[Outcome]) -> None:
    """Those that were left out come first."""
    for outcome in sorted(outcomes, key=lambda outcome: outcome.assessment is not None):
        flags = [flag for flag in outcome.flags if flag != _NO_POSITION]
        if flags:
            inputs.notes.warn(
                f"Sounding {outcome.name}{'' if outcome.assessment else ' is left out'}: "
                + " ".join(flags).replace(f"Sounding {outcome.name} ", "It "),
                place=inputs.site.place(*outcome.place_m) if outcome.place_m else None,
            )
    if nowhere := [outcome.name for outcome in outcomes if _NO_POSITION in outcome.flags]:
        inputs.notes.warn(
            f"{settings.place}: there is no position for {_some(nowhere)}, and a sounding "
            "with none is left off the map. Add an easting and a northing to its file, or give "
            "a layer of points."
        )


def _warn_of_overruled_water(inputs: Inputs, settings: Settings, entries: list[Entry]) -> None:
    """Or a scenario that raises the water would seem to show that it makes no difference."""
    overruled = [
        entry.name
        for entry in entries
        if entry.water_depth_m is not None
        and entry.sounding
        and entry.sounding.water_depth_m not in (None, entry.water_depth_m)
    ]
    if overruled:
        inputs.notes.warn(
            f"{settings.place}: water_depth is not used for {_some(overruled)}, as a sounding's "
            "own file rules. To use another depth, change or delete the one in the file."
        )


def _some(names: list[str]) -> str:
    return and_others(names[0], len(names))
