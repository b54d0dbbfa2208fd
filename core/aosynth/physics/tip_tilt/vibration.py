"""What the loop leaves of vibration and wind shake. It may be more than went in."""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.special import beta, betainc

from aosynth.design.design import Design
from aosynth.design.linked import Linked
from aosynth.numerics.quadrature import gauss_legendre
from aosynth.physics.control.controller import Controller
from aosynth.physics.tip_tilt.jitter import STILL, Jitter
from aosynth.units import MAS, Array

# It bounds the time that a loop on the edge of stability can take.
_MOST_STEPS = 200_000
# In cycles a frame. Past this the rejection is 1 to within 1 %.
_SHAKE_CYCLES = 3


class Vibration(NamedTuple):
    """Before correction. Angles are in radians."""

    hertz: Array
    rms: Array
    directions: Array
    spectrum: Array | None
    """Three rows: Hz, and rad²/Hz in x and in y. It is linear between them, and 0 outside."""
    shake: float
    """The wind's rms per axis."""
    knee_hz: float


def vibration_of(design: Design, linked: Linked) -> Vibration | None:
    given, measured, spectrum = design.vibration, linked.vibration, None
    if measured is not None:
        # A tilt of σ has an rms path of σ D/4.
        scale = (4 / design.telescope.diameter_m) ** 2 if measured.of_path else 1
        spectrum = np.array([measured.hertz, scale * measured.x, scale * measured.y])
    elif not (given.frequencies_hz or given.shake_mas):
        return None
    directions = np.radians(given.angles_deg or [0] * len(given.rms_mas))
    lines = np.array(given.frequencies_hz), MAS * np.array(given.rms_mas), directions
    return Vibration(*lines, spectrum, MAS * given.shake_mas, given.shake_knee_hz)


def _passed(edges: Array, controller: Controller) -> tuple[Array, Array]:
    """Hz, and weights times the rejection. They resolve both `edges` and the loop's resonance."""
    per_cycle = 10 * (2 + controller.lag_frames) + 8 * controller.noise_filter().memory
    steps = min(math.ceil(np.ptp(edges) * controller.period * per_cycle), _MOST_STEPS)
    edges = np.union1d(edges, np.linspace(edges[0], edges[-1], steps + 2))
    nodes, weights = gauss_legendre(3)
    hertz = (edges[:-1, None] + np.outer(np.diff(edges), nodes)).ravel()
    return hertz, np.outer(np.diff(edges), weights).ravel() * controller.rejection(hertz)


def _filtered(spectrum: Array, controller: Controller) -> list[float]:
    """The variances in x and y."""
    hertz, passed = _passed(spectrum[0], controller)
    return [float(passed @ np.interp(hertz, spectrum[0], power)) for power in spectrum[1:]]


def shake_above(hertz: Array, knee: float) -> Array:
    """The share of the wind shake's variance."""
    return np.asarray(betainc(2 / 3, 1 / 2, 1 / (1 + (hertz / knee) ** 2)))


@functools.lru_cache(maxsize=1024)
def _share_of_shake(knee: float, controller: Controller) -> float:
    """Of the variance of (1 + (f/f0)²)^(−7/6). Far past the frame rate, all of it is left."""
    if not controller.corrects:
        return 1.0
    top = _SHAKE_CYCLES / controller.period
    bottom = min(knee, max(controller.gain, 1e-6) / controller.period) / 30
    edges = np.geomspace(bottom, top, math.ceil(2 * math.log(top / bottom)) + 1)
    hertz, passed = _passed(np.append(0, edges), controller)
    below = 2 / (knee * beta(2 / 3, 1 / 2)) * passed @ (1 + (hertz / knee) ** 2) ** (-7 / 6)
    return float(below + shake_above(np.array(top), knee))


def residual_motion(vibration: Vibration | None, controller: Controller) -> Jitter:
    if vibration is None:
        return STILL
    controller = controller.for_tilt
    left = vibration.rms**2 * controller.rejection(vibration.hertz)
    cos, sin = np.cos(vibration.directions), np.sin(vibration.directions)
    xx, yy = (0.0, 0.0) if vibration.spectrum is None else _filtered(vibration.spectrum, controller)
    if vibration.shake:
        shake = vibration.shake**2 * _share_of_shake(vibration.knee_hz, controller)
        xx, yy = xx + shake, yy + shake
    return Jitter(float(xx + left @ cos**2), float(left @ (cos * sin)), float(yy + left @ sin**2))
