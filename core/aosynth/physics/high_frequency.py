"""What the sensor cannot see (Eq. 41), and the actuators' print-through. For unit strength."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import wofz

from aosynth.physics.mirror import Mirror, controlled_share, replica_sums
from aosynth.physics.quadrature import Axis, gauss_legendre, half_turns, mirrored
from aosynth.physics.square import Square, weighted_turbulence
from aosynth.physics.turbulence import piston_filter, von_karman
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import give_way
from aosynth.runtime.threads import product
from aosynth.units import Array, Precision

_LOG_STEP = 0.6
_LOG_WIDTHS = np.arange(-18, 3.5, _LOG_STEP)
# In cycles per pitch: the replicas that hold nearly all the print-through.
_USUAL_REACH, _FARTHEST_REACH = 2.4, 6


def _gaussian_mixture(cutoff: float, outer_scale: float) -> tuple[Array, Array]:
    """t and c such that `von_karman` = Σ c exp(−t f²) beyond the cut-off.

    This is s^(−11/6) = ∫ t^(5/6) exp(−t s) dt / Γ(11/6). Each Gaussian separates in x and y, so
    its transform outside a square is closed, out to infinity.
    """
    t = np.exp(_LOG_WIDTHS) / (cutoff**2 + outer_scale**-2)
    return t, _LOG_STEP * t ** (11 / 6) * np.exp(-t / outer_scale**2) / math.gamma(11 / 6)


def unseen_covariance(cutoff: float, outer_scale: float, separations: Array) -> Array:
    """∫ W cos(2π f·ρ) outside the square, on the product of `separations` with itself."""
    t, share = _gaussian_mixture(cutoff, outer_scale)
    root = np.sqrt(t)
    scaled = math.pi * separations[:, None] / root
    whole = np.exp(-np.minimum(scaled**2, 300))
    edge = np.exp(2j * math.pi * cutoff * separations)[:, None] * np.exp(-t * cutoff**2)
    outside = (edge * wofz(scaled + 1j * root * cutoff)).real
    area = share * math.pi / t
    return np.asarray(
        product(np.hstack([area * whole, area * outside]), np.hstack([outside, whole - outside]).T)
    )


@cached
def unseen_variance(cutoff: float, outer_scale: float, diameter: float) -> float:
    """The variance outside the square, less its piston, which matters only with few lenslets."""
    nodes, weights = gauss_legendre(96)
    radius = cutoff * (1 + 7 * nodes**2)
    arc = 8 * radius * np.minimum(np.arccos(cutoff / radius), math.pi / 4)
    piston = von_karman(radius**2, outer_scale) * (1 - piston_filter(radius, diameter))
    whole = unseen_covariance(cutoff, outer_scale, np.zeros(1))[0, 0]
    return float(whole - (14 * cutoff * nodes * weights) @ (arc * piston))


class PrintThrough(NamedTuple):
    """Each f in the square puts Γ(f) Γ(f+G) W(f), less piston, at each f+G."""

    variance: float
    source: Array
    """Over one quadrant: what multiplies Ĩ(f+G)², with the quadrature's weights."""


@cached
def print_through(square: Square, axis: Axis) -> PrintThrough:
    mirror, shape = square.mirror, square.mirror.influence
    assert shape is not None
    u = axis.nodes * mirror.pitch
    power, _ = replica_sums(mirror, shape, u, u)
    gamma = (shape.across_y(u) @ shape.across_x(u).T) ** 2 / power
    fitted = gamma * controlled_share(mirror, axis) * weighted_turbulence(square, axis)
    return PrintThrough(float(np.sum(fitted * (1 - gamma))), fitted / power)


def print_through_reach(mirror: Mirror) -> float:
    """A kinked shape has a slow tail along the axes, and a hexagonal lattice's rows sample it.

    A square lattice's replicas fall on that tail's zeros.
    """
    assert mirror.influence is not None
    reach = mirror.influence.reach - 0.1 if mirror.hexagonal else 0
    return min(max(reach, _USUAL_REACH), _FARTHEST_REACH)


def _replica_waves(
    mirror: Mirror, u: Array, offsets: list[float], separations: Array, precision: Precision
) -> Array:
    shifted = np.add.outer(offsets, u).ravel() / mirror.pitch
    return np.cos(2 * half_turns(np.outer(shifted, separations), precision))


def print_through_covariance(
    square: Square, axis: Axis, separations: Array, precision: Precision
) -> Array:
    """`separations` start with 0. The few nearest replicas stand for all, scaled to the total."""
    mirror, shape = square.mirror, square.mirror.influence
    assert shape is not None
    variance, source = print_through(square, axis)
    u = axis.nodes * mirror.pitch
    covariance = np.zeros((len(separations), len(separations)))
    for columns, rows in mirror.lattice(_USUAL_REACH, print_through_reach(mirror)):
        x_factors = shape.across_x(np.add.outer(columns, u).ravel())
        x_waves = _replica_waves(mirror, u, [*columns], separations, precision)
        y_waves = (
            _replica_waves(mirror, u, rows, separations, precision) if mirror.hexagonal else x_waves
        )
        across = []
        for row in rows:
            give_way()
            spectrum = ((shape.across_y(u + row) @ x_factors.T) ** 2).reshape(len(u), -1, len(u))
            if row == 0:
                spectrum[:, columns.index(0)] = 0
            printed = np.multiply(spectrum, source[:, None]).astype(precision, copy=False)
            across.append(product(printed.reshape(len(u), -1), x_waves))
        covariance += product(y_waves.T, np.vstack(across))
    return covariance * (variance / covariance[0, 0]) if covariance[0, 0] > 0 else covariance


def _print_through_spectrum(square: Square, frequencies: Array) -> Array:
    """Over one quadrant, for pictures."""
    mirror, shape = square.mirror, square.mirror.influence
    assert shape is not None
    u = frequencies * mirror.pitch
    power, _ = replica_sums(mirror, shape, u, u)
    edge = square.sensor.cutoff * mirror.pitch
    sources = np.zeros_like(power)
    for columns, rows in mirror.lattice(u[-1] + shape.reach, u[-1] + shape.reach):
        for column, row in ((c, r) for c in columns for r in rows if c or r):
            in_x, in_y = (np.abs(u - at) <= min(edge, shape.reach) for at in (column, row))
            if in_x.any() and in_y.any():
                give_way()
                x, y = u[in_x] - column, u[in_y] - row
                radius = np.maximum(np.hypot(x, y[:, None]), 1e-9) / mirror.pitch
                source = (shape.across_y(y) @ shape.across_x(x).T) ** 2
                source *= von_karman(radius**2, square.outer_scale)
                source *= piston_filter(radius, square.diameter)
                if mirror.circular:
                    source *= radius * mirror.pitch <= 0.5
                sources[np.ix_(in_y, in_x)] += source
    return np.asarray(sources * (shape.across_y(u) @ shape.across_x(u).T / power) ** 2)


@cached
def high_frequency_spectrum(square: Square, printed: bool, axis: Axis) -> Array:
    """On the half-plane of a uniform axis that reaches past the cut-off."""
    frequencies = axis.nodes
    quadrant = von_karman(frequencies**2 + frequencies[:, None] ** 2, square.outer_scale)
    seen = np.count_nonzero(frequencies < square.sensor.cutoff)
    quadrant[:seen, :seen] = 0
    if printed:
        quadrant += _print_through_spectrum(square, frequencies)
    return mirrored(quadrant)
