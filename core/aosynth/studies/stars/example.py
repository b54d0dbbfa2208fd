"""A made-up field, for want of a catalogue."""

import numpy as np

from aosynth.physics.photometry.gaia import USUAL_COLOUR
from aosynth.physics.photometry.star_counts import stars_brighter
from aosynth.units import AnyArray

TARGET = (150.0, 0.0)
_HALF_WIDTH_DEG, _MAGNITUDES = 0.25, np.linspace(5, 20, 151)


def example_field(seed: int = 3) -> dict[str, AnyArray]:
    """As crowded as the sky at a galactic latitude of 20°, with two bright stars put in reach."""
    random = np.random.default_rng(seed)
    counts = stars_brighter("V", _MAGNITUDES, 20, 60) * (2 * _HALF_WIDTH_DEG) ** 2
    count = round(counts[-1])
    offsets = random.uniform(-_HALF_WIDTH_DEG, _HALF_WIDTH_DEG, (2, count))
    magnitudes = np.interp(random.uniform(0, counts[-1], count), counts, _MAGNITUDES)
    offsets[:, :2], magnitudes[:2] = np.array([[6, -21], [-8, -14]]) / 3600, (13, 10)
    numbers = np.argsort(np.argsort(np.hypot(*offsets))) + 1
    return {
        "name": np.array([f"S{number}" for number in numbers]),
        "ra": TARGET[0] + offsets[0],
        "dec": TARGET[1] + offsets[1],
        "phot_g_mean_mag": magnitudes,
        "bp_rp": np.abs(random.normal(USUAL_COLOUR, 0.4, count)),
    }
