"""A translation under way, and the conversions that its parts share."""

import cmath
import math
from collections import Counter
from dataclasses import dataclass, field

from aosynth.errors import DesignError
from aosynth.inputs.tiptop.parameters import Parameters
from aosynth.units import MICRON

# As for a profile's file: no turbulence is over 100 km up, and few profiles end under 100 m.
HIGHEST_IN_KM = 100


@dataclass
class Translated:
    values: dict[str, object] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """What changes the result."""
    asides: list[str] = field(default_factory=list)
    """What does not, or hardly: only for the converted file's comments."""
    axis: complex = 0j
    """Where the design's axis lies in the file's sky, in arcseconds."""
    wants_tilt_gain: bool = False

    def positions(self, directions: list[complex]) -> list[list[float]]:
        places = (direction - self.axis for direction in directions)
        return [[round(place.real, 12) + 0.0, round(place.imag, 12) + 0.0] for place in places]


def directions(section: str, radii: list[float], angles: list[float]) -> list[complex]:
    """As x + iy, in arcseconds."""
    if len(radii) != len(angles) or not all(map(math.isfinite, (*radii, *angles))):
        raise DesignError(f"{section} needs one finite Azimuth for each Zenith.")
    return list(map(cmath.rect, radii, map(math.radians, angles)))


def for_each(values: list[float], count: int, key: str, things: str) -> list[float]:
    """One value, however often it is written, serves for all."""
    if len(set(values)) == 1:
        return values[:1] * count
    if len(values) != count:
        raise DesignError(f"{key} has {len(values)} values for {count} {things}.")
    return values


def one_or_each(values: list[float]) -> float | list[float]:
    rounded = [float(f"{value:.14g}") for value in values]
    return rounded if len(set(rounded)) > 1 else rounded[0]


def commonest(values: list[float]) -> float:
    """The least of those that tie, so that their order does not matter."""
    counts = Counter(values)
    return min(counts, key=lambda value: (-counts[value], value))


def narrow_band(wavelength: float) -> list[float]:
    """The flux is given outright, so only the middle of a band matters."""
    return [float(f"{share * wavelength / MICRON:.12g}") for share in (0.999, 1.001)]


def lag_ms(file: Parameters, into: Translated, key: str, rate: float) -> float:
    if (delay := file.number(key, 2.0)) < 1:
        into.notes.append(f"{key} = {delay:g} is raised to 1, the least a loop can have.")
    return max(delay - 1, 0) * 1000 / rate
