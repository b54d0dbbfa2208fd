"""Of all the sets of tip-tilt stars, those few that may be the best.

One table of covariances gives the motion that every set would leave, to a few per cent.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from aosynth.inputs.links import Resolved
from aosynth.studies.coverage.star_trials import TiltStarTrials
from aosynth.studies.stars.nearby import Star
from aosynth.units import ARCSEC

# More would make the table of covariances, and the count of sets, grow too fast.
MOST_STARS = 30
# Sets that get a whole evaluation: the least count, and the most if they are this near the best.
_LEAST_SETS, _MOST_SETS, _NEAR = 8, 14, 0.95
_RANKED_BY_STREHL = 60


def every_set(stars: Sequence[Star], most: int) -> list[tuple[Star, ...]]:
    return [each for size in range(1, most + 1) for each in itertools.combinations(stars, size)]


def promising_sets(
    resolved: Resolved,
    stars: Sequence[Star],
    magnitudes: Sequence[float],
    most: int,
    optimize: bool,
) -> list[tuple[Star, ...]]:
    """`magnitudes` are those that give the same light at the design's own temperature."""
    offsets = ARCSEC * np.array([star.offset for star in stars])
    trials = TiltStarTrials(resolved, max(float(np.abs(offsets).max()), ARCSEC), optimize)
    variances = trials.variances(offsets, np.clip(magnitudes, 0, 24))
    kept = np.sort(trials.by_merit(offsets, variances)[:MOST_STARS])
    found = trials.every_set(offsets[kept], variances[kept], most)
    found.sort(key=lambda each: each[0].trace)
    rated = sorted(
        ((trials.strehl_with(motion), own) for motion, own in found[:_RANKED_BY_STREHL]),
        reverse=True,
    )
    count = min(
        max(sum(strehl > _NEAR * rated[0][0] for strehl, _ in rated), _LEAST_SETS), _MOST_SETS
    )
    return [tuple(stars[kept[at]] for at in own) for _, own in rated[:count]]
