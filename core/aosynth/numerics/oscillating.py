"""Filon's method: a smooth function times a wave, integrated exactly however fast the wave is."""

import math

import numpy as np
from scipy.linalg import block_diag
from scipy.special import eval_legendre, spherical_jn

from aosynth.numerics.quadrature import Axis, gauss_legendre
from aosynth.runtime.cache import cached
from aosynth.units import Array, ComplexArray


@cached
def _to_legendre(axis: Axis) -> Array:
    """From values at the nodes to each panel's Legendre coefficients, indexed [degree, node]."""
    blocks = []
    for count in axis.counts:
        degrees, (nodes, weights) = np.arange(count)[:, None], gauss_legendre(count)
        blocks.append((2 * degrees + 1) * weights * eval_legendre(degrees, 2 * nodes - 1))
    return np.asarray(block_diag(*blocks))


def wave_weights(axis: Axis, frequencies: Array) -> ComplexArray:
    """[frequency, node] → the weights for ∫ g(u) exp(2πi a u) du, on the nodes of the panels."""
    degrees = np.concatenate([np.arange(count) for count in axis.counts])
    widths = np.diff(axis.edges).repeat(axis.counts)
    middles = np.repeat(axis.edges[:-1], axis.counts) + widths / 2
    phases = math.pi * frequencies[:, None]
    moments = widths * 1j**degrees * spherical_jn(degrees, np.abs(phases) * widths)
    moments = np.where(phases < 0, moments.conj(), moments) * np.exp(2j * phases * middles)
    return np.asarray(moments @ _to_legendre(axis))
