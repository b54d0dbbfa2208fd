"""What the loop leaves of image motion at known frequencies. It may be more than went in."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.design.design import Design
from aosynth.design.linked import Linked
from aosynth.numerics.quadrature import gauss_legendre
from aosynth.physics.control.controller import Controller
from aosynth.physics.tip_tilt.jitter import STILL, Jitter
from aosynth.units import MAS, Array

# It bounds the time that a loop on the edge of stability can take.
_MOST_STEPS = 200_000


class Vibration(NamedTuple):
    """Before correction. Angles are in radians."""

    hertz: Array
    rms: Array
    directions: Array
    spectrum: Array | None
    """Three rows: Hz, and rad²/Hz in x and in y. It is linear between them, and 0 outside."""


def vibration_of(design: Design, linked: Linked) -> Vibration | None:
    given, measured, spectrum = design.vibration, linked.vibration, None
    if measured is not None:
        # A tilt of σ has an rms path of σ D/4.
        scale = (4 / design.telescope.diameter_m) ** 2 if measured.of_path else 1
        spectrum = np.array([measured.hertz, scale * measured.x, scale * measured.y])
    elif not given.frequencies_hz:
        return None
    directions = np.radians(given.angles_deg or [0] * len(given.rms_mas))
    return Vibration(
        np.array(given.frequencies_hz), MAS * np.array(given.rms_mas), directions, spectrum
    )


def _filtered(spectrum: Array, controller: Controller) -> list[float]:
    """The variances in x and y. The steps resolve both the table and the loop's resonance."""
    edges = spectrum[0]
    per_cycle = 10 * (2 + controller.lag_frames) + 8 * controller.noise_filter().memory
    steps = min(math.ceil(np.ptp(edges) * controller.period * per_cycle), _MOST_STEPS)
    edges = np.union1d(edges, np.linspace(edges[0], edges[-1], steps + 2))
    nodes, weights = gauss_legendre(3)
    hertz = (edges[:-1, None] + np.outer(np.diff(edges), nodes)).ravel()
    passed = np.outer(np.diff(edges), weights).ravel() * controller.rejection(hertz)
    return [float(passed @ np.interp(hertz, spectrum[0], power)) for power in spectrum[1:]]


def residual_motion(vibration: Vibration | None, controller: Controller) -> Jitter:
    if vibration is None:
        return STILL
    left = vibration.rms**2 * controller.rejection(vibration.hertz)
    cos, sin = np.cos(vibration.directions), np.sin(vibration.directions)
    xx, yy = (0, 0) if vibration.spectrum is None else _filtered(vibration.spectrum, controller)
    return Jitter(float(xx + left @ cos**2), float(left @ (cos * sin)), float(yy + left @ sin**2))
