"""Stand a few layers in for many, with the same isoplanatic angle."""

import itertools

import numpy as np

from aosynth.units import Array


def _powered(heights: Array, power: float = 5 / 3) -> Array:
    """With their signs: a layer may lie below the telescope."""
    return np.asarray(np.sign(heights) * np.abs(heights) ** power)


def merged(weights: Array, heights: Array, count: int) -> tuple[Array, Array]:
    """At most `count` layers. Again and again, the neighbours that lose least are made one."""
    order = np.argsort(heights, kind="stable")
    weights, heights = weights[order], heights[order]
    if len(weights) <= count:
        return weights, heights
    moments = weights * _powered(heights)

    def height(start: int, stop: int) -> float:
        return float(_powered(moments[start:stop].sum() / weights[start:stop].sum(), 3 / 5))

    def spread(start: int, stop: int) -> float:
        distances = np.abs(heights[start:stop] - height(start, stop))
        return float(weights[start:stop] @ distances ** (5 / 3))

    edges = list(range(len(weights) + 1))

    def loss(group: int) -> float:
        start, middle, stop = edges[group : group + 3]
        return spread(start, stop) - spread(start, middle) - spread(middle, stop)

    losses = [loss(group) for group in range(len(weights) - 1)]
    while len(edges) > count + 1:
        group = losses.index(min(losses))
        del edges[group + 1], losses[group]
        for neighbour in range(max(group - 1, 0), min(group + 1, len(losses))):
            losses[neighbour] = loss(neighbour)
    group_heights = [height(*ends) for ends in itertools.pairwise(edges)]
    return np.add.reduceat(weights, edges[:-1]), np.array(group_heights)
