"""Coverage with several tip-tilt stars: seeded fields, and the best set in each."""

import math
from collections.abc import Iterator

import numpy as np

from aosynth.studies.coverage.patrol import BRIGHTEST, FAINTEST, Patrol, Progress
from aosynth.studies.coverage.star_trials import TiltStarTrials
from aosynth.units import ARCSEC, Array, ComplexArray

# They give a chance to ±1.6 points at worst.
FIELDS, _FIELDS_AT_ONCE = 1000, 20
# Of the stars in a field. Seven make 35 sets of three.
_CANDIDATES = 7
_MAGNITUDES = np.linspace(BRIGHTEST, FAINTEST, 241)
# In a crowded field, the brightest of these many hold a set as good as any.
_MOST_STARS = 5000
# Anisoplanatism makes a star this far away worth half of one on the target.
_FAR = 30 * ARCSEC


def random_field(
    seed: int, expected: Array, radius: float, magnitudes: Array = _MAGNITUDES
) -> tuple[ComplexArray, Array]:
    """Offsets and magnitudes, brightest first. `expected` is the mean count up to each magnitude.

    One seed gives the same places at every latitude, so that their curves differ by no chance.
    """
    enough = min(round(1.3 * expected[-1]) + 50, _MOST_STARS)
    gaps, areas, turns = np.random.default_rng(seed).random((enough, 3)).T
    ranks = np.cumsum(-np.log1p(-gaps))
    there = ranks < expected[-1]
    offsets = radius * np.sqrt(areas) * np.exp(2j * math.pi * turns)
    return offsets[there], np.interp(ranks[there], expected, magnitudes)


def _best_strehl(
    trials: TiltStarTrials, most: int, offsets: ComplexArray, magnitudes: Array
) -> float:
    if not len(offsets):
        return trials.without_a_star
    variances = trials.variances(offsets, magnitudes)
    if len(offsets) == 1:
        return max(trials.alone(offsets[0], variances[0]), trials.without_a_star)
    # Only those that are least noisy, for their distance, are tried.
    merit = trials.errors(variances).min(axis=1) * (1 + (np.abs(offsets) / _FAR) ** 2)
    chosen = np.argsort(merit)[:_CANDIDATES]
    best = trials.together(offsets[chosen], variances[chosen], min(most, len(chosen)))
    return max(best, trials.without_a_star)


def sampled(
    trials: TiltStarTrials, patrol: Patrol, strehls: Array, most_stars: int, fields: int = FIELDS
) -> Iterator[Progress]:
    counts, radius = patrol.expected(trials.band, _MAGNITUDES), patrol.radius_arcsec * ARCSEC
    reached = np.zeros((len(counts), len(strehls)))
    for seed in range(fields):
        for row, expected in zip(reached, counts, strict=True):
            row += (
                _best_strehl(trials, most_stars, *random_field(seed, expected, radius)) >= strehls
            )
        if (drawn := seed + 1) % _FIELDS_AT_ONCE == 0 or drawn == fields:
            # As if one more field had each outcome, so that none is ever said to be certain.
            share = (reached + 1) / (drawn + 2)
            yield Progress(drawn / fields, reached / drawn, np.sqrt(share * (1 - share) / drawn))
