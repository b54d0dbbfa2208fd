"""The directions whose tilts matter, and the weighted sums of them that the kernel forms.

A direction is x + iy, from the aim.
"""

import math
from typing import NamedTuple

import numpy as np

from aosynth.numerics.quadrature import gauss_legendre
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.runtime.cache import cached
from aosynth.units import ARCSEC, Array, ComplexArray

_SPOKES: ComplexArray = np.exp(2j * math.pi * np.arange(8) / 8)


class Looks(NamedTuple):
    directions: ComplexArray
    weights: Array
    """[look, direction]"""


def _plane_through(places: ComplexArray, shares: Array, at: ComplexArray) -> Array:
    """[at, place] → weights for the least-squares plane of values on rings about the aim.

    A tilt is a gradient, so its plane has just five modes: tip, tilt and three plate scales.
    """
    spread = shares @ np.abs(places) ** 2 / 2
    return np.asarray(shares * (1 + np.outer(at.conj(), places).real / spread))


@cached
def _goal(loop: HighOrderLoop, target: complex) -> Looks:
    """What is asked of the stars: the aim's tilt, or the field's five modes at the target."""
    radius = loop.reconstructor.field_radius
    if len(loop.mirrors) == 1 or not radius:
        return Looks(np.zeros(1, complex), np.ones(1))
    squares, shares = gauss_legendre(2)
    places = np.outer(radius * np.sqrt(squares) * [1, np.sqrt(_SPOKES[1])], _SPOKES).ravel()
    shares = shares.repeat(len(_SPOKES)) / len(_SPOKES)
    return Looks(places, _plane_through(places, shares, np.array([target]))[0])


def looks_of(loop: HighOrderLoop, target: complex, stars: ComplexArray) -> Looks:
    """The target, each star, and if there are several, the goal less the target."""
    directions = np.append(target, stars) - loop.reconstructor.aim
    if len(stars) == 1:
        return Looks(directions, np.eye(2))
    goal, count = _goal(loop, directions[0]), len(directions)
    weights = np.eye(count + 1, count + len(goal.directions))
    weights[-1, 0], weights[-1, count:] = -1, goal.weights
    return Looks(np.append(directions, goal.directions), weights)


def without_plate_scale(looks: Looks, loop: HighOrderLoop) -> Looks:
    """For the mirrors. Lasers cannot see the five modes, so they must not be let correct them."""
    lasers = max(abs(each - loop.reconstructor.aim) for each in loop.source.directions)
    ring = (loop.reconstructor.field_radius or max(lasers, ARCSEC)) / math.sqrt(2) * _SPOKES
    plane = _plane_through(ring, np.full(len(ring), 1 / len(ring)), looks.directions)
    weights = np.hstack([looks.weights, -looks.weights @ plane])
    return Looks(np.append(looks.directions, ring), weights)
