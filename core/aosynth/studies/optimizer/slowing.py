"""The slowest loop that is nearly as good as the best.

On a bright star the error hardly changes with the frame rate, and its least value may lie at a rate
that nobody would pay for.
"""

import functools
import math

from aosynth.design.study import Study
from aosynth.inputs.links import Resolved
from aosynth.physics.system import system_of
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import give_way
from aosynth.studies.optimizer.search import DRAFT_FINENESS, VARIANCES
from aosynth.studies.optimizer.space import LONGEST_MS, LoopSpace

# In the logarithm of the time: a step outwards, and how finely the edge is then found.
_STEP, _TOLERANCE = math.log(2), 0.02
# In the logarithm of the gain's share: how far it may move in a step, and how finely it is found.
_GAIN_REACH, _GAIN_TOLERANCE = 1.0, 0.05


@cached
def slowest_within(
    best: Resolved, rules: Study, table: str, keys: tuple[str, ...], slack: float
) -> dict[str, float]:
    """The values of the slowest loop that adds at most `slack` to the variance that `best` has."""
    from scipy.optimize import brentq, minimize_scalar  # Slow to import

    space = LoopSpace(best.design, rules, table, keys)
    own = {key: best.design.value(key) for key in keys}

    @functools.cache
    def variance(values: tuple[tuple[str, float], ...], fineness: float) -> float:
        give_way()
        system = system_of(best.design.with_values(dict(values)), best.linked)
        return VARIANCES[table](system, fineness)

    def excess(values: dict[str, float], fineness: float = DRAFT_FINENESS) -> float:
        """Over the slack, so that 0 is the edge."""
        if not space.allows(values[space.time_key]):
            return 1.0
        theirs, ours = (variance(tuple(each.items()), fineness) for each in (own, values))
        return (ours - theirs) / slack - 1

    start, end = math.log(space.loop.integration_ms), math.log(LONGEST_MS)
    highest = space.highest_gain(space.loop.integration_ms)
    points = {start: (start, math.log(max(space.loop.gain / highest, 1e-9)))}

    def tuned(log_time: float) -> tuple[float, float]:
        """With the best gain, which is looked for near that of the nearest time tried."""
        if log_time not in points:
            share = points[min(points, key=lambda tried: abs(tried - log_time))][1]
            if space.gain_key in keys:
                share = minimize_scalar(
                    lambda at: excess(space.values((log_time, at))),
                    bounds=(share - _GAIN_REACH, min(share + _GAIN_REACH, 0)),
                    options={"xatol": _GAIN_TOLERANCE},
                ).x
            points[log_time] = log_time, share
        return points[log_time]

    def excess_at(log_time: float) -> float:
        return excess(space.values(tuned(log_time)))

    # A sampled loop's error has a ridge at each whole frame of lag, so those are all stepped over.
    good = trial = start
    while trial < end and (trial == good or math.exp(trial) < space.loop.lag_ms):
        trial = min(trial + _STEP, end)
        good = trial if excess_at(trial) <= 0 else good
    if good < end and excess_at(good) <= 0:
        good = brentq(excess_at, good, min(good + _STEP, end), xtol=_TOLERANCE)
    # The draft grid and the rounding may have put it just past the edge.
    retreat = _TOLERANCE
    while good > start + _TOLERANCE:
        if excess(values := space.tidied(tuned(good)), 1) <= 0:
            return values
        good, retreat = good - retreat, 2 * retreat
    return own
