"""The pupil as the sensor has it: an annulus, with its OTF and the noise at its two edges."""

import functools
import math

import numpy as np

from aosynth.design.design import Design
from aosynth.design.linked import Linked, Stamped
from aosynth.runtime.cache import cached
from aosynth.units import Array

# Of the series in `edge_excess`, whose tail is then added in closed form.
_TERMS = 400
# It gives the shape 1 / (1 + D f) the mean that the edges call for.
_SHAPE_MEAN = 1.193


def _overlap(first: float, second: float, distance: Array) -> Array:
    """The area common to two discs of these radii."""
    distance = np.maximum(distance, 1e-12)
    area = np.zeros_like(distance)
    for near, far in ((first, second), (second, first)):
        angle = np.arccos(np.clip((distance**2 + near**2 - far**2) / (2 * distance * near), -1, 1))
        area += near**2 * (angle - np.sin(2 * angle) / 2)
    return area


def annular_otf(obscuration: float, distance: Array) -> Array:
    """`distance` is in diameters."""
    area = _overlap(0.5, 0.5, distance)
    if obscuration > 1e-6:
        inner = obscuration / 2
        area += _overlap(inner, inner, distance) - 2 * _overlap(0.5, inner, distance)
    return area / (math.pi / 4 * (1 - obscuration**2))


@cached
def _central_hole(pupil: Stamped[Array]) -> float:
    """Out to where the mean over a ring first reaches half of its highest."""
    step = math.ceil(len(pupil.value) / 512)
    x = ((np.arange(len(pupil.value)) + 0.5) / len(pupil.value) * 2 - 1)[::step]
    rings = (np.hypot(x, x[:, None]) * len(x) / 2).astype(int).ravel()
    counts = np.maximum(np.bincount(rings), 1)
    means = np.bincount(rings, pupil.value[::step, ::step].ravel()) / counts
    return min(2 * int(np.argmax(means >= means.max() / 2)) / len(x), 0.9)


def obscuration_of(design: Design, linked: Linked) -> float:
    return _central_hole(linked.pupil) if linked.pupil else design.telescope.obscuration


@functools.lru_cache(maxsize=64)
def edge_excess(obscuration: float) -> float:
    """The mean, over the annulus, of what its edges add to the reconstructor's Green's function.

    That is Σ (⟨r^2m⟩ + 2 ε^2m + ⟨(ε/r)^2m⟩) / (m (1 − ε^2m)), with r in radii of the pupil.
    """
    hole, m = obscuration**2, np.arange(1, _TERMS + 1)
    outer = (1 - hole ** (m + 1)) / (m + 1)
    inner = np.append(-hole * math.log(hole) if hole else 0, (hole - hole ** m[1:]) / m[:-1])
    terms = ((outer + inner) / (1 - hole) + 2 * hole**m) / (m * (1 - hole**m))
    return float(terms.sum() + (1 / (_TERMS + 1) + hole / _TERMS) / (1 - hole))


def edge_factor(obscuration: float, cycles_across: Array) -> Array:
    """On a Shack–Hartmann's noise. At an edge, least squares has slopes on one side only."""
    return 1 + edge_excess(obscuration) / (_SHAPE_MEAN * (1 + cycles_across))
