"""One cone penetration test (CPT), in the engine's units."""

from dataclasses import dataclass

from ..arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Sounding:
    """Readings by increasing depth below the ground. NaN is a void; None is "not stated"."""

    name: str
    depth_m: FloatArray
    qc_kpa: FloatArray  # cone resistance
    fs_kpa: FloatArray  # sleeve friction
    u2_kpa: FloatArray | None = None  # pore pressure behind the cone
    water_depth_m: float | None = None
    area_ratio: float | FloatArray | None = None  # by reading where the cone was changed
    predrill_m: float = 0.0  # readings above this were taken in the hole, and are not used
    location: tuple[float, float] | None = None  # east then north, in `crs`
    crs: str | None = None
    remarks: tuple[str, ...] = ()  # what the reader had to assume or leave out
