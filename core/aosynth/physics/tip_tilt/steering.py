"""How the tilts of several stars are combined into the target's."""

import numpy as np

from aosynth.units import MAS, Array, ComplexArray

# Tip, tilt and the three modes of the plate scale are five unknowns, and a star gives two numbers.
PLATE_SCALE_STARS = 3
# Stars whose scatter across a line is less than this share of that along it are in that line.
_THINNEST = 0.01


def in_a_line(stars: ComplexArray) -> bool:
    offsets = stars - stars.mean()
    spread, elongation = np.sum(np.abs(offsets) ** 2), abs(np.sum(offsets**2))
    return bool(spread - elongation <= _THINNEST**2 * (spread + elongation) or spread < MAS**2)


def steering(stars: ComplexArray, variances: Array, target: complex, mirrors: int) -> Array:
    """B: for each star, the 2 × 2 matrix that turns its tilt into its part of the target's."""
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
