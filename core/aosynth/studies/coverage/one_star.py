"""Coverage with one star. The field is Poisson, so it is 1 − exp(−∫ n(m) · area(m, S) dm)."""

import itertools
from collections.abc import Iterator

import numpy as np

from aosynth.studies.coverage.patrol import BRIGHTEST, FAINTEST, Patrol, Progress
from aosynth.studies.coverage.star_trials import GuideStarTrials, TiltStarTrials
from aosynth.units import Array

Trials = GuideStarTrials | TiltStarTrials

_FIRST_MAGNITUDES, _HALVINGS = np.linspace(BRIGHTEST, FAINTEST, 7), 3
# An interval is halved while √Strehl changes by more than this share of its highest, anywhere.
_LARGEST_CHANGE = 0.06
# The interpolated trials are counted in steps of 0.02 mag, and of an eighth of a ring.
_FINE_MAGNITUDES, _FINE_RINGS = 1200, 8


def _chances(trials: Trials, tried: dict[float, Array], patrol: Patrol, strehls: Array) -> Array:
    """Between the trials, Strehl is interpolated without overshoot."""
    from scipy.interpolate import PchipInterpolator  # Slow to import

    magnitudes, radii = sorted(tried), trials.rosette.radii
    logs = np.log(np.maximum([trials.rosette.by_ring(tried[m]) for m in magnitudes], 1e-30))
    between = np.arange(_FINE_RINGS * (len(radii) - 1) + 1) / _FINE_RINGS
    edges = np.interp(between, range(len(radii)), radii)
    on_rings = PchipInterpolator(radii, logs, axis=1)((edges[1:] + edges[:-1]) / 2)
    steps = np.linspace(BRIGHTEST, FAINTEST, _FINE_MAGNITUDES + 1)
    fine = PchipInterpolator(magnitudes, on_rings)((steps[1:] + steps[:-1]) / 2)
    order = np.argsort(strehls)
    reached = np.searchsorted(np.log(np.maximum(strehls[order], 1e-40)), fine.ravel(), "right")
    shares = (np.diff(edges**2) / radii[-1] ** 2 / trials.rosette.spokes).repeat(fine.shape[2])
    chances = np.empty((len(patrol.latitudes_deg), len(strehls)))
    for row, brighter in zip(chances, patrol.expected(trials.band, steps[1:]), strict=True):
        stars = np.outer(np.diff(brighter, prepend=0), shares).ravel()
        at_most = np.bincount(reached, stars, len(strehls) + 1)
        row[order] = -np.expm1(-np.cumsum(at_most[::-1])[::-1][1:])
    return np.where(strehls <= trials.without_a_star, 1.0, chances)


def integrated(trials: Trials, patrol: Patrol, strehls: Array) -> Iterator[Progress]:
    """A rough answer first, and then better ones."""
    tried: dict[float, Array] = {}
    wanted = list(_FIRST_MAGNITUDES)
    for halving in range(_HALVINGS + 1):
        for count, magnitude in enumerate(wanted):
            yield Progress((halving + count / len(wanted)) / (_HALVINGS + 1))
            tried[magnitude] = trials.strehls(float(magnitude))
        roots = {magnitude: np.sqrt(found) for magnitude, found in sorted(tried.items())}
        allowed = _LARGEST_CHANGE * roots[BRIGHTEST].max()
        wanted = [
            (bright + faint) / 2
            for bright, faint in itertools.pairwise(roots)
            if np.abs(roots[bright] - roots[faint]).max() > allowed
        ]
        yield Progress((halving + 1) / (_HALVINGS + 1), _chances(trials, tried, patrol, strehls))
