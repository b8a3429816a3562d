"""Design earthquakes, and whether a past one has tested a site, after MBIE (2015)."""

import math
from dataclasses import dataclass

SLS_PGA_G = 0.13  # at magnitude 7.5


@dataclass(frozen=True)
class Event:
    name: str
    pga_g: float
    magnitude: float

    @property
    def is_sls(self) -> bool:
        """Whether it is a serviceability event, the only kind that the index has classes for."""
        return self.name.upper().startswith("SLS")


CANTERBURY = (
    Event("SLS1", 0.19, 6.0),
    Event("SLS2", SLS_PGA_G, 7.5),
    Event("ILS", 0.30, 6.0),
    Event("ULS", 0.35, 7.5),
)


@dataclass(frozen=True)
class PastShaking:
    """A past earthquake's peak ground acceleration at the site, scaled to magnitude 7.5."""

    median_g: float
    tenth_percentile_g: float

    @property
    def sufficiently_tested(self) -> bool:
        return self.median_g >= 1.7 * SLS_PGA_G or self.tenth_percentile_g > SLS_PGA_G


def past_shaking(median_pga_g: float, magnitude: float, sigma_ln: float) -> PastShaking:
    """PGA / MSF and PGA · exp(−1.28σ) / MSF, with MSF = 6.9 exp(−M/4) − 0.058, at most 1.8."""
    msf = min(6.9 * math.exp(-magnitude / 4) - 0.058, 1.8)
    return PastShaking(median_pga_g / msf, median_pga_g * math.exp(-1.28 * sigma_ln) / msf)
