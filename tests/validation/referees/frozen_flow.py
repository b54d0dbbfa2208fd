"""Covariances between linear measurements of von Kármán layers in frozen flow.

A `Signal` is a filter applied to every layer at a grid of places in the pupil, along a beam that
may be a cone, and perhaps passed through a sampled loop. The covariance of two signals is the
integral over spatial frequency of the turbulence's spectrum, their filters and the phase of their
separation. It is found for every pair of places, so nothing is assumed of the residual, and in
particular not that it is stationary. Lengths are in metres, and angles in radians.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import newton
from scipy.special import gamma, kv

from .loop import impulse_response

ARCSEC = math.pi / 648000
# The spectrum of phase is this times r0^(−5/3) (f² + L0⁻²)^(−11/6). It is about 0.0229.
SPECTRUM_CONSTANT = gamma(11 / 6) ** 2 / (2 * math.pi ** (11 / 3)) * (4.8 * gamma(1.2)) ** (5 / 6)


class SampledLoop:
    """What a loop does to a sinusoid, from the impulse response of the loop stepped in time."""

    def __init__(self, law, period, lag):
        commands = impulse_response(law, lag / period, frames=1024)
        if np.abs(commands[-100:]).max() > 1e-7:
            raise ValueError("The loop is unstable, or too slow to settle in 1024 frames.")
        self.period, self.lag = period, lag
        self.noise_gain = np.sum(commands**2)
        energy_left = np.cumsum(commands[::-1] ** 2)[::-1] / self.noise_gain
        self.memory = lag + period * np.count_nonzero(energy_left > 1e-6)
        spectrum = np.fft.fft(commands, 2**16).conj()
        self._spectrum = np.r_[spectrum, spectrum[0]]

    def _commands(self, hertz):
        """The command for a unit sinusoid, which the exposure first averages."""
        cycles = hertz * self.period
        table = np.linspace(0, 1, len(self._spectrum))
        return np.sinc(cycles) * np.interp(cycles % 1, table, self._spectrum)

    def response(self, hertz):
        """The part of the held mirror at the input's own frequency. A delay is a positive phase."""
        delay = np.exp(2j * math.pi * hertz * (self.period + self.lag))
        return self._commands(hertz) * np.sinc(hertz * self.period) * delay

    def power(self, hertz):
        """The mean square of the held mirror, at all frequencies."""
        return np.abs(self._commands(hertz)) ** 2


@dataclass(frozen=True, eq=False)
class Signal:
    """One value for each true entry of `mask`, which is indexed [y, x] over `places`."""

    places: np.ndarray
    mask: np.ndarray
    direction: np.ndarray
    filter: Callable = lambda fx, fy: 1.0  # Of frequencies in the pupil, as two 1-D arrays.
    source_height: float = math.inf
    loop: SampledLoop | None = None


class Atmosphere:
    """A design's layers along the line of sight, as optical path."""

    def __init__(self, design):
        given = design.atmosphere
        self.airmass = 1 / math.cos(math.radians(design.telescope.zenith_deg))
        r0 = 0.98 * 5e-7 / (given.seeing_arcsec * ARCSEC) * self.airmass**-0.6
        self.strength = SPECTRUM_CONSTANT * r0 ** (-5 / 3) * (5e-7 / 2 / math.pi) ** 2
        self.outer_scale, self.diameter = given.outer_scale_m, design.telescope.diameter_m
        self.heights = np.array(given.heights_m) * self.airmass
        self.weights = np.array(given.weights) / sum(given.weights)
        speeds = given.wind_scale * np.array(given.wind_speeds_m_s)
        towards = np.radians(given.wind_directions_deg)
        self.winds = (speeds * np.array([np.cos(towards), np.sin(towards)])).T

    def path_covariance(self, distance):
        """Between two points of one wavefront, in closed form."""
        u = np.maximum(2 * math.pi * distance / self.outer_scale, 1e-12)
        variance = self.strength * 1.2 * math.pi * self.outer_scale ** (5 / 3)
        return variance * 2 ** (1 / 6) / gamma(5 / 6) * u ** (5 / 6) * kv(5 / 6, u)

    def covariance(self, rows, columns, highest_frequency):
        """The matrix between two lists of signals. A list shares its places, height and loop."""
        row, column = rows[0], columns[0]
        seen = np.flatnonzero(self.heights < min(row.source_height, column.source_height))
        row_cones, column_cones = (1 - self.heights[seen] / s.source_height for s in (row, column))
        # Many pairs of places are equally far apart along an axis, and are integrated once.
        gaps = row.places[:, None, None] * row_cones - column.places[:, None] * column_cones
        gaps, index = np.unique(gaps.reshape(-1, len(seen)).round(10), axis=0, return_inverse=True)
        tables = np.zeros((len(rows), len(columns), len(gaps), len(gaps)))
        for layer, layer_gaps in zip(seen, gaps.T, strict=True):
            self._add_layer(tables, layer, layer_gaps, rows, columns, highest_frequency)
        index = index.reshape(len(row.places), len(column.places))
        in_y, in_x = (
            index[np.ix_(np.nonzero(row.mask)[k], np.nonzero(column.mask)[k])] for k in (0, 1)
        )
        flat = in_y * len(gaps) + in_x
        return np.block([[table.take(flat) for table in line] for line in tables])

    def _add_layer(self, tables, layer, gaps, rows, columns, highest_frequency):
        height, wind = self.heights[layer], self.winds[layer]
        loops = rows[0].loop, columns[0].loop
        shifts = height * np.array([[a.direction - b.direction for b in columns] for a in rows])
        drift = np.abs(wind).max() * max(loop.memory if loop else 0 for loop in loops)
        fy, steps = self._frequencies(highest_frequency, np.abs(shifts).max() + drift)
        # The other half of the plane is this half's conjugate.
        fx, area = fy[fy > 0], 2 * np.outer(steps, steps[fy > 0])
        spectrum = self.strength * (fx**2 + fy[:, None] ** 2 + self.outer_scale**-2) ** (-11 / 6)
        in_time = _loop_filter(*loops, wind[0] * fx + wind[1] * fy[:, None])
        kernel = self.weights[layer] * spectrum * area * in_time

        def filters(signals):
            cone = 1 - height / signals[0].source_height
            return {each: each(cone * fx, cone * fy) for each in {s.filter for s in signals}}

        row_filters, column_filters = filters(rows), filters(columns)
        waves_y, waves_x = (np.exp(2j * math.pi * np.outer(gaps, f)) for f in (fy, fx))
        for i, j in np.ndindex(len(rows), len(columns)):
            shift_x, shift_y = 2j * math.pi * shifts[i, j]
            shifted = kernel * np.outer(np.exp(shift_y * fy), np.exp(shift_x * fx))
            shifted *= row_filters[rows[i].filter] * np.conj(column_filters[columns[j].filter])
            # As pairs of reals, this is the real part of the product over fx.
            tables[i, j] += (waves_y @ shifted).view(float) @ waves_x.conj().view(float).T

    def _frequencies(self, highest, longest_shift):
        """Nodes and weights along one axis, for the midpoint rule in a stretched coordinate.

        The nodes crowd near zero to resolve the outer scale. Further out, they are close enough
        that the field's repeats lie beyond the longest separation.
        """
        # Doubling both moves a Strehl ratio by about 1e-6 or less.
        period, crowding = 1.3 * self.diameter + 1.1 * longest_shift, 3
        scale = self.outer_scale

        def nodes_below(stretched):
            return crowding * stretched + period * np.sinh(stretched) / scale

        counts = np.arange(0.5, nodes_below(math.asinh(highest * scale)))
        stretched = newton(
            lambda guess: nodes_below(guess) - counts,
            np.arcsinh(counts * scale / period),
            lambda guess: crowding + period * np.cosh(guess) / scale,
        )
        nodes = np.sinh(np.r_[-stretched[::-1], stretched]) / scale
        return nodes, 1 / (crowding / np.hypot(nodes, 1 / scale) + period)


def _loop_filter(row_loop, column_loop, hertz):
    """Two different loops are taken to share only the input's own frequency."""
    if row_loop is not None and row_loop is column_loop:
        return row_loop.power(hertz)
    row, column = (loop.response(hertz) if loop else 1 for loop in (row_loop, column_loop))
    return row * np.conj(column)
