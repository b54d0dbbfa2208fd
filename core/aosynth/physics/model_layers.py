"""The layers that the estimator believes in, and the turbulence that it knows it cannot see.

The two constants here are fitted to exact solutions for a finite aperture. They are the only
fitted numbers in the model.
"""

import itertools
from typing import NamedTuple

import numpy as np

from aosynth.physics.annulus import annular_otf
from aosynth.physics.guiding import Guiding
from aosynth.physics.pupil_means import airy
from aosynth.runtime.cache import Arrays, cached
from aosynth.units import Array

_UNSEEN_SHARE = 0.5
# A layer that a laser sees more shrunk than this is trusted less and less.
_TRUSTED_SHRINKING = 0.75


class ModelLayers(NamedTuple):
    weights: Array
    heights: Array
    """From the first mirror."""
    shrinking: Array
    """The γ that the estimator undoes."""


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


def trusted_weights(guiding: Guiding, weights: Array, heights: Array) -> Array:
    """They fade towards the laser, or the error would jump as it passes a layer."""
    return np.asarray(weights * np.minimum(guiding.shrinking(heights) / _TRUSTED_SHRINKING, 1) ** 2)


@cached
def _merged(layers: Arrays, count: int) -> tuple[Array, Array]:
    weights, heights = layers.arrays
    return merged(weights, heights, count)


def model_layers(guiding: Guiding, weights: Array, heights: Array) -> ModelLayers:
    """For true layers at slant `heights` above the telescope."""
    if guiding.estimator is None:  # One, at the mirror
        return ModelLayers(np.ones(1), np.zeros(1), np.ones(1))
    trusted = trusted_weights(guiding, weights, heights)
    seen = trusted > 0
    weights, heights = _merged(Arrays(trusted[seen], heights[seen]), guiding.estimator.layers)
    least = _TRUSTED_SHRINKING if len(guiding.estimator.mirrors) == 1 else 0
    shrinking = np.maximum(guiding.shrinking(heights), least)
    return ModelLayers(weights, heights - guiding.conjugation, shrinking)


def unseen_share(apart: Array, cycles_across: Array) -> Array:
    """U / (p W), indexed [beam, f]: what the beam towards the aim crosses, and a star's does not.

    `apart` is how far the two are from each other in the layer, in diameters.
    """
    outside = 1 - annular_otf(0, apart)
    differing = 1 - airy(np.outer(apart, cycles_across)) ** 2
    return np.asarray(_UNSEEN_SHARE * np.maximum(outside, 0)[:, None] * differing)
