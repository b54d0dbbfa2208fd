"""How the tilts of several stars are combined into the target's.

Each star has a 2 × 2 matrix B, which turns its tilt into its part of the target's. They sum to the
identity, so that motion common to all the stars is removed whole.
"""

import functools
from typing import NamedTuple

import numpy as np

from aosynth.units import MAS, AnyArray, Array, ComplexArray

# Tip, tilt and the three modes of the plate scale are five unknowns, and a star gives two numbers.
PLATE_SCALE_STARS = 3
# Stars whose scatter across a line is less than this share of that along it are in that line.
_THINNEST = 0.01
# Noise that every star is taken to have, over its error, so that two in one place can be solved.
_LEAST_NOISE = 1e-10


class Covariances(NamedTuple):
    """Of d, the motion that each star alone would leave at the target, in 2 × 2 blocks.

    Leading axes, if any, hold several sets of stars.
    """

    among: Array
    """[star, star]"""
    with_goal: Array
    """[star] → with the tilt that is to be corrected, less the target's."""

    def with_noise(self, variances: Array) -> "Covariances":
        """Each star's, per axis, after the loop."""
        noise = np.multiply.outer(np.diag(variances), np.eye(2))
        return self._replace(among=self.among + noise)

    def of_sets(self, sets: AnyArray) -> "Covariances":
        """`sets[set]` lists the numbers of some stars."""
        return Covariances(self.among[sets[:, :, None], sets[:, None]], self.with_goal[sets])

    def motion(self, steers: Array) -> Array:
        """C = Σ B d dᵀ Bᵀ."""
        wide = steers.swapaxes(-3, -2).reshape(*steers.shape[:-3], 2, -1)
        return np.asarray(wide @ self.matrix @ wide.swapaxes(-1, -2))

    @property
    def matrix(self) -> Array:
        """`among`, with its blocks side by side."""
        *sets, count, _, _, _ = self.among.shape
        return self.among.swapaxes(-3, -2).reshape(*sets, 2 * count, 2 * count)


def in_a_line(stars: ComplexArray) -> bool:
    offsets = stars - stars.mean()
    spread, elongation = np.sum(np.abs(offsets) ** 2), abs(np.sum(offsets**2))
    return bool(spread - elongation <= _THINNEST**2 * (spread + elongation) or spread < MAS**2)


def least_squares(stars: ComplexArray, variances: Array, target: complex, mirrors: int) -> Array:
    """B, from the stars' noise alone."""
    least = max(variances.min(), 1e-8 * variances.max())
    weights = least / np.maximum(variances, least) if least else np.ones(len(stars))
    weights /= weights.sum()
    if mirrors == 1 or len(stars) < PLATE_SCALE_STARS or in_a_line(stars):
        return np.asarray(weights[:, None, None] * np.eye(2))
    # From the target, the plate scales move nothing there: only tip and tilt are wanted.
    offsets = (stars - target) / np.abs(stars - target).max()
    x, y, one, zero = offsets.real, offsets.imag, np.ones(len(stars)), np.zeros(len(stars))
    modes = np.array([[one, zero, x, x, y], [zero, one, y, -y, x]]).transpose(2, 0, 1)
    roots = np.sqrt(weights).repeat(2)
    fit = np.linalg.pinv(roots[:, None] * modes.reshape(-1, 5))[:2] * roots
    return np.ascontiguousarray(fit.reshape(2, -1, 2).transpose(1, 0, 2))


@functools.cache
def _summing(count: int) -> Array:
    """It adds up that many blocks."""
    return np.tile(np.eye(2), count)


def least_motion(covariances: Covariances) -> Array:
    """B for the least error in the goal: the mmse. `covariances` include the noise."""
    *sets, count, _, _, _ = covariances.among.shape
    matrix = covariances.matrix
    scale = (np.diagonal(matrix, 0, -2, -1)[..., None] + 1e-60) ** -0.5
    balanced = scale * matrix * scale.swapaxes(-1, -2) + _LEAST_NOISE * np.eye(2 * count)
    sides, total = np.empty((*sets, 2 * count, 4)), _summing(count)
    sides[..., :2], sides[..., 2:] = covariances.with_goal.reshape(*sets, 2 * count, 2), total.T
    solved = scale * np.linalg.solve(balanced, scale * sides)
    free, bound = -solved[..., :2], solved[..., 2:]
    # Lagrange's multipliers then bring the sum to the identity.
    transposed = free + bound @ np.linalg.solve(total @ bound, np.eye(2) - total @ free)
    return np.asarray(transposed.reshape(*sets, count, 2, 2).swapaxes(-1, -2))
