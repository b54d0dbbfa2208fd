"""The tip-tilt loop's predictor, which is designed for the star's own motion in time.

Turbulence, wind shake and vibration all become lines, each a Gaussian in frequency.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import toeplitz

from aosynth.numerics.special import zernike_tilt
from aosynth.physics.atmosphere.spectrum import von_karman
from aosynth.physics.control.controller import Controller
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.predictor import Predictor
from aosynth.physics.control.predictor_design import LEAST_NOISE
from aosynth.physics.tip_tilt.vibration import Vibration, shake_above
from aosynth.runtime.cache import Arrays, cached
from aosynth.units import Array

# A smooth spectrum is cut into bands this wide in log f, and each is a line of this relative σ.
_BAND, _BAND_SPREAD = 0.03, 0.02
_EDGES_HZ = np.exp(np.arange(math.log(1e-4), math.log(1e5), _BAND))
_MIDDLES_HZ = _EDGES_HZ[1:] * math.exp(-_BAND / 2)
# In cycles across the pupil: the waves that hold all but 10⁻⁴ of any tilt that moves.
_CYCLES = np.geomspace(1e-4, 30, 400)
_DIRECTIONS = 24


class Lines(NamedTuple):
    hertz: Array
    variances: Array
    """Per axis, as a mean of the two."""
    spreads: Array


@cached
def _turbulent_bands(layers: Arrays, diameter: float, outer_scale: float) -> Array:
    """For unit strength. The mean of the two axes depends on no wind's direction."""
    (weights, winds), frequencies = layers.arrays, _CYCLES / diameter
    rings = 2 * math.pi * frequencies**2 * math.log(_CYCLES[1] / _CYCLES[0])
    rings *= (
        von_karman(frequencies**2, outer_scale) * (4 / diameter * zernike_tilt(_CYCLES)) ** 2 / 2
    )
    along = np.cos((np.arange(_DIRECTIONS) + 0.5) * math.pi / 2 / _DIRECTIONS)
    bands = np.zeros(len(_MIDDLES_HZ))
    for weight, speed in zip(weights, np.hypot(*winds.T), strict=True):
        places = _EDGES_HZ[1:-1].searchsorted(speed * np.outer(frequencies, along).ravel())
        bands += weight / _DIRECTIONS * np.bincount(places, rings.repeat(_DIRECTIONS), len(bands))
    return bands


def motion_lines(loop: HighOrderLoop, vibration: Vibration | None, spread: float) -> Lines:
    air = loop.turbulence
    unit = _turbulent_bands(Arrays(air.weights, air.winds), loop.diameter, air.outer_scale)
    bands = air.strength * unit
    own: list[Array] = [np.zeros(0)] * 2
    if vibration is not None:
        bands -= vibration.shake**2 * np.diff(shake_above(_EDGES_HZ, vibration.knee_hz))
        own = [vibration.hertz, vibration.rms**2 / 2]
        if (given := vibration.spectrum) is not None:
            power = given[1:].mean(axis=0)
            below = np.append(0, np.cumsum(np.diff(given[0]) * (power[1:] + power[:-1]) / 2))
            bands += np.diff(np.interp(_EDGES_HZ, given[0], below))
    spreads = np.repeat([_BAND_SPREAD, spread], [len(bands), len(own[0])])
    return Lines(np.append(_MIDDLES_HZ, own[0]), np.append(bands, own[1]), spreads)


def _correlation(lines: Lines, period: float, lags: Array) -> Array:
    x = lines.hertz * period
    phases = 2 * math.pi * np.outer(lags, x)
    waves = np.cos(phases) * np.exp(-np.minimum((lines.spreads * phases) ** 2 / 2, 100))
    return np.asarray(waves @ (lines.variances * np.sinc(x) ** 2))


def for_stars(
    controller: Controller, loop: HighOrderLoop, vibration: Vibration | None, *variances: float
) -> list[Controller]:
    """For each noise, per axis and frame. Only a predictor depends on it."""
    if not isinstance(controller, Predictor):
        return [controller]
    lines = motion_lines(loop, vibration, controller.spread)
    lags = np.arange(controller.history, dtype=float)
    measured = toeplitz(_correlation(lines, controller.period, lags))
    wanted = _correlation(lines, controller.period, 1 + controller.lag_frames + lags)
    floors = (variance + LEAST_NOISE * measured[0, 0] + 1e-60 for variance in variances)
    every = (np.linalg.solve(measured + floor * np.eye(len(lags)), wanted) for floor in floors)
    return [controller.with_taps(taps) for taps in every]
