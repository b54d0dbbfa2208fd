"""Gauss–Legendre panels along one axis. Every grid in the model is a product of two of these."""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.special import roots_legendre

from aosynth.runtime.cache import cached
from aosynth.units import Array

# Gauss–Legendre needs π/2 nodes a cycle on a long panel; the rest is margin.
NODES_PER_CYCLE = 1.7
# Enough for a power law over a panel whose ends differ by the factor GRADING.
_BASE_NODES = 4.5
GRADING = 4
# A longer panel is split, which keeps its polynomial's degree under a hundred.
_MOST_CYCLES_IN_A_PANEL = 48
# There the power law has to be interpolated, not just integrated.
_LEAST_SPARSE_CYCLES = 8


@dataclass(frozen=True, eq=False)
class Axis:
    """Nodes from 0 upwards. Axes compare by identity, so that they are cheap keys for a cache."""

    nodes: Array
    weights: Array
    edges: tuple[float, ...] = ()
    counts: tuple[int, ...] = ()
    resolved_to: float = math.inf
    """Past this the nodes are sparser: enough for the pupil, but not for the finest fringes."""

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def both_signs(self) -> Array:
        """The columns of a half-plane array: the nodes, then their negatives."""
        return np.concatenate([self.nodes, -self.nodes])


@functools.lru_cache(maxsize=256)
def gauss_legendre(count: int) -> tuple[Array, Array]:
    """Nodes and weights on (0, 1)."""
    nodes, weights = roots_legendre(count)
    return (nodes + 1) / 2, weights / 2


@cached
def panel_axis(
    edges: tuple[float, ...], counts: tuple[int, ...], resolved_to: float = math.inf
) -> Axis:
    nodes, weights = map(np.concatenate, zip(*map(gauss_legendre, counts), strict=True))
    lows, highs = np.array([edges[:-1], edges[1:]]).repeat(counts, axis=1)
    widths = highs - lows
    return Axis(lows + widths * nodes, widths * weights, edges, counts, resolved_to)


@cached
def graded_axis(
    end: float,
    finest: float,
    cycles: float,
    breaks: tuple[float, ...] = (),
    fineness: float = 1,
    sparse: tuple[float, float] = (math.inf, 0),
) -> Axis:
    """An axis from 0 to `end` that integrates `cycles` oscillations and a cusp at 0.

    Panels shrink towards 0 until one is under `finest`, and end on each of `breaks`. `sparse` is
    a panel's edge, and the count of cycles that is used in place of `cycles` beyond it.
    """

    def cycles_in(low: float, high: float) -> float:
        if low < sparse[0] * (1 - 1e-9):
            return cycles * (high - low) / end
        return max(sparse[1] * (high - low) / end, _LEAST_SPARSE_CYCLES)

    levels = max(0, math.ceil(math.log(end / finest, GRADING) - 1e-9))
    inner = {end / GRADING**level for level in range(1, levels + 1)}
    inner |= {edge for edge in breaks if end * 1e-6 < edge < end * (1 - 1e-9)}
    edges = [0.0]
    for low, high in itertools.pairwise([0.0, *sorted(inner), end]):
        parts = math.ceil(cycles_in(low, high) / _MOST_CYCLES_IN_A_PANEL)
        edges += [low + (high - low) * part / parts for part in range(1, parts)] + [high]
    counts = [
        math.ceil(fineness * (_BASE_NODES + NODES_PER_CYCLE * cycles_in(low, high)))
        for low, high in itertools.pairwise(edges)
    ]
    counts[-1] += -sum(counts) % 4  # Whole SIMD vectors, with no scalar remainder.
    return panel_axis(tuple(edges), tuple(counts), sparse[0])


@cached
def thinned(axis: Axis, kept_to: float, nodes_per_unit: float, fineness: float) -> Axis:
    """The same panels, with fewer nodes in those that begin past `kept_to`."""
    counts = [
        count
        if low < kept_to
        else min(count, math.ceil(fineness * (_BASE_NODES + 2 + nodes_per_unit * (high - low))))
        for count, (low, high) in zip(axis.counts, itertools.pairwise(axis.edges), strict=True)
    ]
    counts[-1] += -sum(counts) % 4
    return panel_axis(axis.edges, tuple(counts)) if sum(counts) < len(axis) else axis


@cached
def separation_axis(extent: float, finest: float, cycles: float, fineness: float) -> Axis:
    """For an OTF. Node 0 is ρ = 0, and has no weight."""
    axis = graded_axis(extent, finest, cycles, (), fineness)
    both = np.zeros((2, len(axis) + 1))
    both[0, 1:], both[1, 1:] = axis.nodes, axis.weights
    return Axis(both[0], both[1], axis.edges, axis.counts)


@cached
def uniform_axis(end: float, count: int) -> Axis:
    """The centres of `count` equal cells, for pictures."""
    return Axis((np.arange(count) + 0.5) * end / count, np.full(count, end / count))
