"""How well each value is known, from the residuals themselves."""

from typing import NamedTuple

import numpy as np

from aosynth.studies.fit.solver import ZERNIKE_UNIT_NM, Point, Problem
from aosynth.studies.fit.unknowns import JITTER
from aosynth.units import Array

_DRAWS = 4000
# In a coordinate's own steps: an error this large means that nothing is known.
_WIDEST = 10
_LEAST_STRENGTH = 1e-12
_ONE_SIGMA = 15.87, 84.13


class Errors(NamedTuple):
    keys: dict[str, float]
    zernikes_nm: Array
    star: dict[str, float]
    """Of x, y, the flux and the background."""
    correlations: Array
    """Among the keys, by how alike their effects on the image are."""
    unknown: list[str]
    """The keys of which the image says next to nothing."""


def sandwich(derivatives: Array, residuals: Array) -> Array:
    """(JᵀJ)⁻¹ Jᵀ diag(r²) J (JᵀJ)⁻¹, with `derivatives` as Jᵀ.

    A few pixels of the core draw the model to themselves, and so hide their own noise. So each
    residual is that which the pixel would have if it were left out (MacKinnon & White 1985).
    """
    sizes = np.linalg.norm(derivatives, axis=1)
    sizes[sizes == 0] = 1e-6 * np.linalg.norm(residuals) or 1
    strengths, axes = np.linalg.eigh(derivatives @ derivatives.T / np.outer(sizes, sizes))
    back = axes / np.sqrt(np.maximum(strengths, _LEAST_STRENGTH)) / sizes[:, None]
    pixels = back.T @ derivatives
    leverage = np.minimum(np.einsum("ij,ij->j", pixels, pixels), 0.95)
    pixels *= residuals / (1 - leverage)
    # What changes no pixel has no residuals of its own, and yet is not known.
    blind = np.diag((strengths < _LEAST_STRENGTH) * np.mean(residuals**2))
    return np.asarray(back @ (pixels @ pixels.T + blind) @ back.T)


def _within(covariance: Array, widths: Array) -> Array:
    """With the knowledge that each coordinate lies within its width."""
    sizes = np.sqrt(np.maximum(covariance.diagonal(), 1e-300))
    alike = covariance / np.outer(sizes, sizes)
    kept = np.linalg.solve(np.eye(len(sizes)) + alike * (sizes / widths) ** 2, alike)
    return np.asarray((kept + kept.T) / 2 * np.outer(sizes, sizes))


def _spread(key: str, best: float, draws: Array) -> float:
    """The longer side of the middle 68 %, which near a bound is the one that counts."""
    off = draws - best
    off = (off + 90) % 180 - 90 if key == JITTER[2] else off
    return float(np.abs(np.percentile(off, _ONE_SIGMA)).max())


def errors_of(problem: Problem, point: Point) -> Errors:
    unknowns, count = problem.unknowns, len(problem.unknowns.keys)
    derivatives, fitted = problem.derivatives(point), len(point.coordinates)
    widths = np.full(len(derivatives), np.inf)
    widths[:count] = np.minimum(
        (unknowns.highest - unknowns.lowest) / 2, _WIDEST + abs(point.coordinates[:count])
    )
    free = sandwich(derivatives, problem.residuals(point))
    covariance = _within(free, widths)
    sigmas, best = np.sqrt(np.abs(covariance.diagonal())), point.coordinates[:count]
    normal = np.random.default_rng(0).standard_normal((count, _DRAWS))
    variances, axes = np.linalg.eigh(covariance[:count, :count])
    draws = best + (axes * np.sqrt(np.abs(variances)) @ np.hstack([normal, -normal])).T
    drawn = unknowns.values(draws.clip(unknowns.lowest, unknowns.highest).T)
    keys = {key: _spread(key, value, drawn[key]) for key, value in unknowns.values(best).items()}
    place = count + problem.model.zernikes
    star = dict(
        zip(
            ("x", "y", "flux", "background"),
            sigmas[[place, place + 1, fitted, -1]].tolist(),
            strict=True,
        )
    )
    alike = covariance[:count, :count] / np.maximum(
        np.outer(sigmas[:count], sigmas[:count]), 1e-300
    )
    vague = sigmas[:count] > 0.7 * widths[:count]
    unknown = [key for key, is_vague in zip(unknowns.keys, vague, strict=True) if is_vague]
    return Errors(keys, ZERNIKE_UNIT_NM * sigmas[count:place], star, alike, unknown)
