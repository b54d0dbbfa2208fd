"""From one axis's nodes to another's, by the polynomial on each panel."""

import itertools

import numpy as np

from aosynth.numerics.quadrature import Axis, gauss_legendre
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import portions
from aosynth.runtime.threads import product
from aosynth.units import Array


def lagrange(count: int, points: Array) -> Array:
    """The Lagrange polynomials of `count` Gauss nodes on (−1, 1), a row for each point.

    The barycentric weights of these nodes are known (Wang, Huybrechs & Vandewalle 2014), which
    makes this several times faster than SciPy's or NumPy's general polynomials.
    """
    nodes, weights = gauss_legendre(count)
    barycentric = (-1.0) ** np.arange(count) * np.sqrt(nodes * (1 - nodes) * weights)
    distance = points[:, None] - (2 * nodes - 1)
    terms = barycentric / np.where(distance == 0, 1e-30, distance)
    basis: Array = terms / terms.sum(axis=1, keepdims=True)
    return basis


def interpolation_matrix(axis: Axis, points: Array) -> Array:
    """It takes values at the panels' nodes to values at `points`."""
    matrix = np.zeros((len(points), sum(axis.counts)))
    panels = np.searchsorted(axis.edges[1:-1], points)
    starts = np.cumsum([0, *axis.counts])
    for panel, (low, high) in enumerate(itertools.pairwise(axis.edges)):
        rows = panels == panel
        local = (2 * points[rows] - low - high) / (high - low)
        matrix[rows, starts[panel] : starts[panel + 1]] = lagrange(axis.counts[panel], local)
    return matrix


def each_way(matrix: Array, values: Array) -> Array:
    """Apply a matrix along both axes of a half-plane array, or of each in a stack."""
    across = product(values.reshape(-1, matrix.shape[1]), matrix.T)
    if values.ndim == 2:
        return product(matrix, across.reshape(len(values), -1))
    across = across.reshape(-1, values.shape[-2], 2 * len(matrix))
    found = np.empty((len(across), len(matrix), 2 * len(matrix)), across.dtype)
    for some in portions(len(across), matrix.size * len(matrix) / 10):
        np.matmul(matrix, across[some], out=found[some])
    return found.reshape(*values.shape[:-2], *found.shape[1:])


@cached
def _between(source: Axis, target: Axis) -> Array:
    return interpolation_matrix(source, target.nodes)


def resampled(values: Array, source: Axis, target: Axis) -> Array:
    """Half-plane arrays, or a stack of them, on another axis."""
    return values if source is target else each_way(_between(source, target), values)
