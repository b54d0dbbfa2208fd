"""Means over cells, for filters whose fringes are far too fine for any grid.

A pupil cannot tell such fringes from their local mean. So each cell of a uniform grid is sampled
once, off its centre, and the samples are projected on the model's own axes. A column shares its
offset in y, and a row its offset in x (Kensler 2013), which keeps every phasor a product of two.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aosynth.physics.quadrature import GRADING, Axis, gauss_legendre, uniform_axis
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import portions
from aosynth.runtime.threads import product
from aosynth.units import Array, ComplexArray


class Points(NamedTuple):
    """The frequency at [row, column] is `up[row] ± across[column]`, as fx + i fy."""

    across: ComplexArray
    up: ComplexArray


@cached
def on_nodes(axis: Axis) -> Points:
    return Points(axis.nodes + 0j, 1j * axis.nodes)


@cached
def scattered(end: float, count: int) -> Points:
    """One point in each cell of `uniform_axis(end, count)`."""
    centres = uniform_axis(end, count).nodes
    # The ranks of an irrational rotation: every offset once, and neighbours far apart.
    in_y, in_x = (
        centres[(np.arange(count) * turn % 1).argsort().argsort()] / count - end / count / 2
        for turn in ((math.sqrt(5) - 1) / 2, math.sqrt(2) - 1)
    )
    return Points(centres + 1j * in_y, in_x + 1j * centres)


@dataclass(frozen=True, eq=False)
class Grid:
    """Fringes are sampled at the `points`; what is smooth, at the axis's nodes."""

    axis: Axis
    points: Points


@cached
def nodes_of(axis: Axis) -> Grid:
    return Grid(axis, on_nodes(axis))


@cached
def _cells(end: float, count: int) -> Grid:
    return Grid(uniform_axis(end, count), scattered(end, count))


@cached
def _resolved_part(axis: Axis) -> Grid:
    count = int(axis.nodes.searchsorted(axis.resolved_to))
    return nodes_of(Axis(axis.nodes[:count], axis.weights[:count]))


@cached
def overlaps(axis: Axis, end: float, count: int) -> Array:
    """[cell, node] → the integral over a uniform cell of the node's basis function.

    That is its panel's Lagrange polynomial; or, on an axis for pictures, its own cell.
    """
    edges = np.linspace(0, end, count + 1)
    if not axis.edges:
        below = np.clip(edges[:, None] - (axis.nodes - axis.weights / 2), 0, axis.weights)
        return np.diff(below, axis=0)
    cuts = np.unique(np.minimum(np.concatenate([edges, axis.edges, axis.nodes]), end))
    nodes, weights = gauss_legendre(3)
    pieces = sum(
        weight * axis.interpolation(cuts[:-1] + node * np.diff(cuts))
        for node, weight in zip(nodes, weights, strict=True)
    )
    return np.add.reduceat(pieces * np.diff(cuts)[:, None], cuts.searchsorted(edges[:-1]))


def each_way(matrix: Array, values: Array) -> Array:
    """Apply a matrix along both axes of a half-plane array, or of each in a stack."""
    across = product(values.reshape(-1, matrix.shape[1]), matrix.T)
    across = across.reshape(-1, values.shape[-2], 2 * len(matrix))
    found = np.empty((len(across), len(matrix), 2 * len(matrix)), across.dtype)
    for some in portions(len(across), matrix.size * len(matrix) / 10):
        np.matmul(matrix, across[some], out=found[some])
    return found.reshape(*values.shape[:-2], *found.shape[1:])


@cached
def _interpolation(source: Axis, target: Axis) -> Array:
    return source.interpolation(target.nodes)


def resampled(values: Array, source: Axis, target: Axis) -> Array:
    """Half-plane arrays, or a stack of them, on another axis."""
    return values if source is target else each_way(_interpolation(source, target), values)


def projected(cells: Array, end: float, axis: Axis) -> Array:
    """Values at the nodes below `end` that integrate anything smooth just as the cells would."""
    matrix = overlaps(axis, end, cells.shape[-2]).T / axis.weights[:, None]
    return each_way(matrix[axis.nodes < end], cells)


def in_bands(axis: Axis, samples: float, fineness: float, sums: Callable[[Grid], Array]) -> Array:
    """A stack of half-plane arrays. Past `axis.resolved_to`, their local means.

    W is steep, so each band has cells of its own size, about `samples` of them.
    """
    if axis.resolved_to == math.inf:
        return sums(nodes_of(axis))
    cells = 4 * round(fineness * min(max(math.sqrt(samples / 2), 96), 640) / 4)
    end, parts = axis.edges[-1], []
    while end > 1.01 * axis.resolved_to:
        parts.append(projected(sums(_cells(end, cells)), end, axis))
        end /= GRADING
    found, *inner = *parts, sums(_resolved_part(axis))
    by_sign = found.reshape(*found.shape[:-1], 2, -1)
    for part in inner:
        count = part.shape[-2]
        by_sign[..., :count, :, :count] = part.reshape(*part.shape[:-1], 2, -1)
    return found


def cell_means(values: Array, axis: Axis, count: int) -> Array:
    end = axis.edges[-1]
    return each_way(overlaps(axis, end, count) * (count / end), values)
