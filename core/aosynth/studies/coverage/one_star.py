"""Coverage with one star. The field is Poisson, so it is 1 − exp(−∫ n(m) · area(m, S) dm)."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aosynth.studies.coverage.patrol import BRIGHTEST, FAINTEST, GuidedField, Patrol, Progress
from aosynth.studies.coverage.star_trials import LEAST_USEFUL, GuideStarTrials, TiltStarTrials
from aosynth.units import ARCSEC, Array, ComplexArray

Trials = GuideStarTrials | TiltStarTrials

_FIRST_MAGNITUDES, _HALVINGS = np.linspace(BRIGHTEST, FAINTEST, 7), 3
# An interval is halved while √Strehl changes by more than this share of its highest, anywhere.
_LARGEST_CHANGE = 0.06
# The interpolated trials are counted in steps of 0.02 mag, and of an eighth of a ring.
_FINE_MAGNITUDES, _FINE_RINGS = 1200, 8


class _Cells(NamedTuple):
    """The patrol field cut finely, by [magnitude, ring, spoke]."""

    log_strehls: Array
    magnitudes: Array
    offsets: ComplexArray
    stars: list[Array]
    """For each latitude, the mean count in each cell, flat."""


def _cells(trials: Trials, tried: dict[float, Array], patrol: Patrol) -> _Cells:
    """Between the trials, Strehl is interpolated without overshoot."""
    from scipy.interpolate import PchipInterpolator  # Slow to import

    magnitudes, (radii, spokes) = sorted(tried), trials.rosette
    logs = np.log(np.maximum([trials.rosette.by_ring(tried[m]) for m in magnitudes], 1e-30))
    between = np.arange(_FINE_RINGS * (len(radii) - 1) + 1) / _FINE_RINGS
    edges = np.interp(between, range(len(radii)), radii)
    steps = np.linspace(BRIGHTEST, FAINTEST, _FINE_MAGNITUDES + 1)
    rings, middles = ((each[1:] + each[:-1]) / 2 for each in (edges, steps))
    fine = PchipInterpolator(magnitudes, PchipInterpolator(radii, logs, axis=1)(rings))(middles)
    shares = (np.diff(edges**2) / radii[-1] ** 2 / spokes).repeat(spokes)
    counts = np.diff(patrol.expected(trials.band, steps[1:]), prepend=0)
    offsets = np.asarray(np.outer(rings, np.exp(2j * np.pi * np.arange(spokes) / spokes)), complex)
    return _Cells(
        fine.ravel(), middles, offsets.ravel(), [np.outer(own, shares).ravel() for own in counts]
    )


def _chances(trials: Trials, cells: _Cells, strehls: Array) -> Array:
    order = np.argsort(strehls)
    reached = np.searchsorted(np.log(np.maximum(strehls[order], 1e-40)), cells.log_strehls, "right")
    chances = np.empty((len(cells.stars), len(strehls)))
    for row, stars in zip(chances, cells.stars, strict=True):
        at_most = np.bincount(reached, stars, len(strehls) + 1)
        row[order] = -np.expm1(-np.cumsum(at_most[::-1])[::-1][1:])
    return np.where(strehls <= trials.without_a_star, 1.0, chances)


def _half_sky(trials: Trials, cells: _Cells) -> GuidedField:
    """Half of all fields hold a star at least this good, where ln 2 of them are expected.

    Many stars are just that good. The one named is at their median distance.
    """
    stars, best_first = cells.stars[0], np.argsort(-cells.log_strehls)
    places = np.cumsum(stars[best_first]).searchsorted(math.log(2) * np.array([0.97, 1, 1.03]))
    if places[2] >= len(stars):
        return GuidedField(trials.without_a_star, ())
    strehl, alike = (
        math.exp(cells.log_strehls[best_first[places[1]]]),
        best_first[places[0] : places[2] + 1],
    )
    if strehl < LEAST_USEFUL * trials.without_a_star:
        return GuidedField(max(strehl, trials.without_a_star), ())
    alike = alike[np.argsort(alike % len(cells.offsets))]
    counts = np.cumsum(stars[alike])
    magnitude, place = divmod(int(alike[counts.searchsorted(counts[-1] / 2)]), len(cells.offsets))
    return GuidedField(
        strehl, ((complex(cells.offsets[place] / ARCSEC), float(cells.magnitudes[magnitude])),)
    )


def integrated(
    trials: Trials, patrol: Patrol, strehls: Array, with_rough: bool
) -> Iterator[Progress]:
    """Rough answers first, if they are wanted, and then the whole one."""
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
        if halving < _HALVINGS and not with_rough:
            continue
        cells = _cells(trials, tried, patrol)
        half = _half_sky(trials, cells) if halving == _HALVINGS else None
        chances = _chances(trials, cells, strehls)
        yield Progress((halving + 1) / (_HALVINGS + 1), chances, half_sky=half)
