"""The fitting error: the turbulence that the sensor cannot see (Eq. 41), with print-through."""

import math

import numpy as np
from scipy.special import erfc

from aosynth.numerics.faddeeva import faddeeva
from aosynth.numerics.half_plane import mirrored
from aosynth.numerics.quadrature import Axis, gauss_legendre
from aosynth.numerics.special import piston_filter
from aosynth.physics.atmosphere.spectrum import von_karman
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.terms.print_through import PrintThrough, print_through_of
from aosynth.physics.terms.square import Square, square_of
from aosynth.runtime.cache import cached
from aosynth.runtime.threads import product
from aosynth.units import Array

# The trapezoidal rule in log t converges exponentially, so few Gaussians are enough.
_LOG_STEP = 0.6
_LOG_WIDTHS = np.arange(-18, 3.5, _LOG_STEP)


def _gaussian_mixture(cutoff: float, outer_scale: float) -> tuple[Array, Array]:
    """t and c such that `von_karman` = Σ c exp(−t f²) beyond the cut-off.

    This is s^(−11/6) = ∫ t^(5/6) exp(−t s) dt / Γ(11/6). Each Gaussian separates in x and y, so
    its transform outside a square is closed, out to infinity.
    """
    t = np.exp(_LOG_WIDTHS) / (cutoff**2 + outer_scale**-2)
    return t, _LOG_STEP * t ** (11 / 6) * np.exp(-t / outer_scale**2) / math.gamma(11 / 6)


def unseen_covariance(cutoff: float, outer_scale: float, separations: Array) -> Array:
    """∫ W cos(2π f·ρ) outside the square, for unit strength, on a square of `separations`."""
    t, share = _gaussian_mixture(cutoff, outer_scale)
    root = np.sqrt(t)
    scaled = np.outer(math.pi / root, separations)
    whole = np.exp(-np.minimum(scaled**2, 300))
    edge, (real, imaginary) = 2 * math.pi * cutoff * separations, faddeeva(scaled, root * cutoff)
    outside = (np.cos(edge) * real - np.sin(edge) * imaginary) * np.exp(-t * cutoff**2)[:, None]
    area = (share * math.pi / t)[:, None]
    return np.asarray(
        product(np.vstack([area * whole, area * outside]).T, np.vstack([outside, whole - outside]))
    )


@cached
def _unseen_variance(cutoff: float, outer_scale: float, diameter: float) -> float:
    """The variance outside the square, less its piston, which matters only with few lenslets."""
    nodes, weights = gauss_legendre(96)
    radius = cutoff * (1 + 7 * nodes**2)
    arc = 8 * radius * np.minimum(np.arccos(cutoff / radius), math.pi / 4)
    piston = von_karman(radius**2, outer_scale) * (1 - piston_filter(radius, diameter))
    t, share = _gaussian_mixture(cutoff, outer_scale)
    outside = erfc(np.sqrt(t) * cutoff)
    whole = (share * math.pi / t) @ (outside * (2 - outside))
    return float(whole - (14 * cutoff * nodes * weights) @ (arc * piston))


@cached
def _unit_spectrum(square: Square, printed: PrintThrough | None, axis: Axis) -> Array:
    frequencies = axis.nodes
    quadrant = von_karman(frequencies**2 + frequencies[:, None] ** 2, square.outer_scale)
    seen = np.count_nonzero(frequencies < square.cutoff)
    quadrant[:seen, :seen] = 0
    if printed:
        quadrant += printed.spectrum(frequencies)
    return mirrored(quadrant)


def _strength(loop: HighOrderLoop) -> float:
    return loop.turbulence.strength * ("high_frequency" in loop.terms)


def high_frequency_spectrum(loop: HighOrderLoop, axis: Axis) -> Array:
    """On the half-plane of a uniform axis that reaches past the cut-off."""
    return _strength(loop) * _unit_spectrum(square_of(loop), print_through_of(loop), axis)


def high_frequency_variance(loop: HighOrderLoop, fineness: float = 1) -> float:
    if not (strength := _strength(loop)):
        return 0.0
    variance = _unseen_variance(loop.sensor.cutoff, loop.turbulence.outer_scale, loop.diameter)
    printed = print_through_of(loop, fineness)
    return strength * (variance + (printed.variance if printed else 0))
