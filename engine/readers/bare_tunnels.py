"""A study of vibration alone, whose tunnels have a line and a depth but no volume loss."""

from __future__ import annotations

from collections.abc import Sequence

from ..sources.ground import Source
from ..sources.tunnel import Tunnel
from .inputs import Inputs


class BareTunnel(Tunnel):
    """Its volume loss and K are NaN, and so is its diameter where none is given."""


def settling(inputs: Inputs, sources: Sequence[Source]) -> tuple[Source, ...]:
    """All of the sources or none, as a sum that left a tunnel out would pass for the total."""
    study = inputs.study
    bare = [source.name for source in sources if isinstance(source, BareTunnel)]
    if not bare:
        return tuple(sources)
    if len(bare) < len(sources) or study.one("points") or study.one("deviation"):
        settings = next(entry for entry in study.every("tunnel") if entry.name == bare[0])
        raise settings.missing("volume_loss", ", and the rest of the study needs its settlement")
    inputs.notes.warn(
        f"{study.name}: no tunnel has a volume_loss, so no settlement is worked out, only "
        "vibration. For settlement too, give diameter, volume_loss and k."
    )
    return ()
