"""Coverage with several tip-tilt stars: seeded fields, and the best set in each."""

import math
from collections.abc import Iterator

import numpy as np

from aosynth.runtime.threads import ONE_HELPER, shared
from aosynth.studies.coverage.patrol import BRIGHTEST, FAINTEST, GuidedField, Patrol, Progress
from aosynth.studies.coverage.star_trials import TiltStarTrials
from aosynth.units import ARCSEC, Array, ComplexArray

# They give a chance to ±1.6 points at worst.
FIELDS, _FIELDS_AT_ONCE = 1000, 20
# Of the stars in a field. Seven make 35 sets of three.
_CANDIDATES = 7
_MAGNITUDES = np.linspace(BRIGHTEST, FAINTEST, 241)
# In a crowded field, the brightest of these many hold a set as good as any.
_MOST_STARS = 5000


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


def _best_of(
    trials: TiltStarTrials, most: int, offsets: ComplexArray, magnitudes: Array, by_time: Array
) -> GuidedField:
    """The Strehl ratio that one field gives, with the stars that give it."""
    if not len(offsets):
        return GuidedField(trials.without_a_star, ())
    variances = trials.by_loop(by_time)
    if len(offsets) == 1:
        best, used = trials.alone(offsets[0], variances[0]), np.zeros(1, int)
    else:
        chosen = trials.by_merit(offsets, variances)[:_CANDIDATES]
        best, places = trials.together(offsets[chosen], variances[chosen], min(most, len(chosen)))
        used = chosen[places]
    stars = zip((offsets[used] / ARCSEC).tolist(), magnitudes[used].tolist(), strict=True)
    return GuidedField(
        max(best, trials.without_a_star), tuple(stars) * (best > trials.without_a_star)
    )


def _best_of_each(
    trials: TiltStarTrials, most: int, fields: list[tuple[ComplexArray, Array]]
) -> list[GuidedField]:
    """The stars' noise is looked up for all at once, which costs hardly more than for one."""
    offsets, magnitudes = map(np.concatenate, zip(*fields, strict=True))
    ends = np.cumsum([len(own) for own, _ in fields])[:-1]
    each = zip(fields, np.split(trials.variances_by_time(offsets, magnitudes), ends), strict=True)
    return shared(lambda job: _best_of(trials, most, *job[0], job[1]), list(each), ONE_HELPER)


def sampled(
    trials: TiltStarTrials, patrol: Patrol, strehls: Array, most_stars: int, fields: int = FIELDS
) -> Iterator[Progress]:
    counts, radius = patrol.expected(trials.band, _MAGNITUDES), patrol.radius_arcsec * ARCSEC
    reached = np.zeros((len(counts), len(strehls)))
    at_first_latitude = []

    for first in range(0, fields, _FIELDS_AT_ONCE):
        seeds = range(first, drawn := min(first + _FIELDS_AT_ONCE, fields))
        found = [
            _best_of_each(trials, most_stars, [random_field(seed, own, radius) for seed in seeds])
            for own in counts
        ]
        best = np.array([[each.strehl for each in own] for own in found])
        reached += (best[..., None] >= strehls).sum(axis=1)
        at_first_latitude += found[0]
        # As if one more field had each outcome, so that none is ever said to be certain.
        share = (reached + 1) / (drawn + 2)
        median = sorted(at_first_latitude, key=lambda each: each.strehl)[drawn // 2]
        errors = np.sqrt(share * (1 - share) / drawn)
        yield Progress(drawn / fields, reached / drawn, errors, median if drawn == fields else None)
