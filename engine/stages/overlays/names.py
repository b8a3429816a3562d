"""The fields, files and flags that an overlay's name gives."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ...labels import LABELS
from ...results import Results
from ...study.scenarios import folder_name
from ...study.settings import Settings

_OF_LIQUEFACTION = ("liq_mm", "liq_imp_mm")  # which a later stage would write over ours


@dataclass(frozen=True)
class Names:
    name: str

    @property
    def change_field(self) -> str:
        return f"{self.name}_mm"

    @property
    def residual_field(self) -> str:
        return f"{self.name}_res"

    @property
    def class_field(self) -> str:
        return f"{self.name}_cls"

    @property
    def change_raster(self) -> str:
        return f"overlay_{folder_name(self.name)}"

    @property
    def residual_raster(self) -> str:
        return f"residual_{folder_name(self.name)}"

    def flag(self, reason: str) -> str:
        """With no comma or space, which part one flag from the next."""
        return re.sub(r"\W", "_", f"{self.name}_{reason}")


def check_names(results: Results, entries: tuple[Settings, ...]) -> None:
    """Refuse a name whose results would take the place of another's."""
    ours = {field.casefold() for field in (*LABELS, *results.labels, *results.building_fields)}
    if results.model.study.one("liquefaction"):
        ours |= set(_OF_LIQUEFACTION)
    taken: dict[str, str] = {}
    for settings in entries:
        names = Names(settings.name)
        if not settings.name.isprintable():
            raise settings.error("its name holds a control character. Give a plain name.")
        mine = [names.change_field, names.residual_field]
        for field in [names.class_field] if "layer" in settings else mine:
            if field.casefold() in ours:
                raise settings.error(
                    f"its name would give the field {field}, which is already a result. "
                    'Give another, such as name = "lidar".'
                )
        for made in (names.change_raster, names.flag("")):
            if (other := taken.setdefault(made.casefold(), settings.name)) != settings.name:
                raise settings.error(
                    f'its results could not be told from those of "{other}". Rename one.'
                )
