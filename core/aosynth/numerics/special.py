"""Means of a plane wave over a disc, and phases that keep their digits. u is in cycles across."""

import math

import numpy as np
from scipy.special import j0, j1

from aosynth.units import Array, Precision


def airy(u: Array) -> Array:
    """2 J1(πu) / πu: the wave's mean."""
    x = np.maximum(math.pi * np.abs(u), 1e-12)
    return np.asarray(2 * j1(x) / x)


def zernike_tilt(u: Array) -> Array:
    """4 J2(πu) / πu: its tilt. The recurrence is several times faster than SciPy's `jv`."""
    x = np.maximum(math.pi * np.abs(u), 1e-12)
    series = x / 2 * (1 - x**2 / 12 + x**4 / 384)
    return np.asarray(np.where(x < 0.03, series, 4 * (airy(u) - j0(x)) / x))


def piston_filter(frequency: Array, diameter: float) -> Array:
    """1 − (2 J1(πDf) / πDf)²: the share of a frequency's power that is not piston."""
    x = math.pi * diameter * frequency
    series = x**2 / 4 * (1 - 5 * x**2 / 48)  # The difference from 1 would round away.
    return np.asarray(np.where(x < 0.01, series, 1 - (2 * j1(x) / x) ** 2))


def half_turns(cycles: Array, precision: Precision) -> Array:
    """π times the fraction of each count of cycles, which single precision can then hold."""
    return np.multiply(math.pi, cycles - np.rint(cycles), dtype=precision)
