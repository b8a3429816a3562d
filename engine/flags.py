"""The short reasons that go in a feature's `flags` field."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .arrays import BoolArray, IntArray, TextArray

# What each flag means, as a whole sentence that fits one feature or many.
MEANINGS = {
    "repaired": "The outline was broken, and has been mended. Check it.",
    "no_outline": "There is no outline or wall to assess, so the results are null. Draw one.",
    "duplicate_id": "Another building has the same id, so the row's number is added to each.",
    "no_id": "The id is empty, so the row's number stands in for it.",
    "default_height": "There is no height and no count of storeys, so default_height is used.",
    "unreadable": "The field's value is not a possible one, and is taken as empty. Correct it.",
    "assumed": "The field says neither yes nor no, and is taken as yes.",
    "no_ground_level": "The terrain has a gap there, so the foundation's depth is not known. "
    "Beside a tunnel whose level is not known either, the results are null.",
    "clash": "A bore would hit the foundation. There is no strain to work out: it goes to phase 3.",
    "below_crown": "It is beside a bore and deeper than its crown, where the method ends. "
    "The movement at crown level is used.",
    "over_excavation": "It lies over a shaft or box. Only what is outside the wall is assessed.",
    "data_gap": "A source has no data there, so the results are null. Fill the gap.",
    "raster_edge": "A source's data stop beneath it, and the step would pass for damage, so its "
    "strain is null. Extend the data.",
    "beyond_raster": "It lies just beyond a source's data, and its results leave that source out. "
    "Extend the data.",
    "between_walls": "It is in an inside corner of a box, where the horizontal movement steps from "
    "one wall to the other. The step overstates its strain: assess it another way.",
    "uphill": "Its foundation is above the ground over the tunnel. The contours take the ground as "
    "level and can understate its settlement, so it is screened by its own.",
    "near_portal": "It is near a portal, which moves as the tunnel is raised or lowered. Confirm "
    "dev_cat and lower_by_m with a scenario.",
    "fails_by_zones": "A change of volume loss along the drive is what strains it. max_vl_pct "
    "holds only if every zone has it, so the table by chainage takes the lowest zone's.",
    "lowering_no_help": "No lowering that was tried fixes it, so lower_by_m is null.",
    "could_clash": "A bore could hit it within the limits of deviation. dev_cat is for the worst "
    "position 1 m clear, and is null if there is none.",
    "fails_without_tunnel": "The other sources alone put it above the acceptable category, so "
    "max_vl_pct and lower_by_m are null.",
    "worse_in_passing": "Its category is worse as the face passes than at the end: see pass_cat.",
    "clash_in_scenario": "A bore would hit it in a scenario, which worst_cat has to leave out.",
    "unknown_in_scenario": "A scenario could not classify it, so worst_cat leaves that one out.",
    "vib_in_bore": "The machine would hit the foundation, so the PPV is null.",
    "vib_no_depth": "Its height above the axis is not known, so the PPV is null.",
    "vib_extrapolated": "The machine's nearest approach is outside the model's range of 10 to "
    "100 m, so the PPV is extrapolated.",
    "liq_no_sounding": "No sounding with an index is within max_distance, so the liquefaction "
    "index is null.",
    "liq_lower_bound": "A sounding near it left some of the top 10 m untested, so the liquefaction "
    "index may be higher. Where that could change the class, the class is null.",
    "liq_not_sls": "The liquefaction index has classes only in an event named SLS, so the class "
    "is null.",
    "liq_untested_below": "A sounding near it tested nothing below improved_depth, so liq_imp_mm "
    "is null.",
    "in_bore": "It is at or below the crown, over a bore, so the results are null.",
    "no_geometry": "It has no position, so the results are null.",
}


def meaning(flag: str) -> str:
    return MEANINGS.get(flag) or MEANINGS[flag.split("_")[0]]  # as in unreadable_height


@dataclass
class Flags:
    count: int
    raised: dict[str, BoolArray] = field(default_factory=dict)

    def add(self, name: str, which: BoolArray | IntArray) -> None:
        marked = self[name].copy()
        marked[which] = True
        if marked.any():
            self.raised[name] = marked

    def __getitem__(self, name: str) -> BoolArray:
        return self.raised.get(name, np.zeros(self.count, dtype=bool))

    def copy(self) -> Flags:
        return Flags(self.count, dict(self.raised))

    def texts(self) -> TextArray:
        """Each feature's flags, joined by commas."""
        texts = np.full(self.count, "", dtype=object)
        for name, marked in self.raised.items():
            texts[marked] = [f"{text}, {name}" if text else name for text in texts[marked]]
        return texts
