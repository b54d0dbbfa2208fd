"""The best loop for one design, by a survey of its space and then a simplex."""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from aosynth.computation import Computation
from aosynth.design.study import TOTAL_ERROR, Study
from aosynth.errors import DesignError
from aosynth.figures import FIGURES
from aosynth.inputs.links import Resolved
from aosynth.operating_point.optical_gain import on_sky
from aosynth.operating_point.point import operating_point_of
from aosynth.operating_point.tilt_star import LEAST_PEAK_RATIO
from aosynth.physics.system import System, system_of
from aosynth.physics.terms.spectra import spectra_on, variances_inside
from aosynth.physics.tip_tilt.vibration import residual_motion
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import give_way
from aosynth.studies.optimizer.space import LoopSpace
from aosynth.units import Array

# The grid's fineness, the first simplex's size and the tolerance. Most steps are taken on a draft
# grid; the last few, on the converged one.
DRAFT_FINENESS = 0.5
Stage = tuple[float, float, float]
_STAGES = ((DRAFT_FINENESS, 0.5, 0.05), (1, 0.06, 0.015))
_FROM_A_GUESS = (DRAFT_FINENESS, 0.1, 0.05)
# The power of a frame's shortfall in signal by which its error is raised. It only breaks ties.
_DISTRUST = 0.06


def _main_variance(system: System, fineness: float) -> float:
    loop, sampling = on_sky(system.loop)[0], system.sampling(fineness)
    spectra = spectra_on(sampling.axis, system.sightline_through(loop), sampling)
    parts = variances_inside(loop, sampling, spectra)
    shaken = residual_motion(None if system.tip_tilt else system.vibration, loop.controller)
    return sum(parts.values()) + shaken.variance(loop.diameter)


def _tilt_variance(system: System, fineness: float, distrust: float = 0) -> float:
    """With no read noise, many short frames do as well as a few long ones, but only on paper.

    So with `distrust`, frames too faint to trust count as a little worse than they are.
    """
    system.sampling(fineness)  # It refuses a design that is too large.
    point = operating_point_of(system)
    noise, parts = point.tilt_noise, point.extras.variances(system.loop.diameter)
    each = zip(noise.peak_ratios, noise.variances, strict=False)
    counting = (ratio for ratio, variance in each if variance <= 10 * min(noise.variances))
    short = 1.05 * LEAST_PEAK_RATIO / min(counting, default=math.inf)
    return float((parts["tip_tilt"] + parts["vibration"]) * max(short, 1) ** distrust)


# For each loop's table: what that loop can change, for a grid of some fineness.
VARIANCES: dict[str, Callable[[System, float], float]] = {
    "loop": _main_variance,
    "tip_tilt": _tilt_variance,
}
_COSTS = VARIANCES | {"tip_tilt": functools.partial(_tilt_variance, distrust=_DISTRUST)}


def _log_cost(resolved: Resolved, table: str, figure: str, fineness: float) -> float:
    if figure == TOTAL_ERROR:
        system = system_of(resolved.design, resolved.linked)
        return math.log(_COSTS[table](system, fineness) + 1e-24)
    spec = FIGURES[figure]
    # Always on the converged grid: a contrast is a small difference.
    if (value := spec.read(Computation(resolved))) is None or math.isnan(value):
        raise DesignError(f"This design has no {figure} to optimise.")
    return math.asinh(value / 1e-15) * (1 if spec.better == "low" else -1)


def _searched(
    resolved: Resolved, space: LoopSpace, starts: list[Array], stages: Sequence[Stage]
) -> dict[str, float]:
    from scipy.optimize import minimize  # Slow to import, and not needed for a first result.

    @functools.cache  # A simplex begins at a point that has been tried.
    def cost_at(point: tuple[float, ...], fineness: float) -> float:
        values = space.values(point)
        if not space.allows(values.get(space.time_key, math.nan)):
            return 1e9
        give_way()
        return _log_cost(
            resolved.with_values(values), space.table, space.rules.optimize_for, fineness
        )

    def cost(point: Array, fineness: float) -> float:
        return cost_at(tuple(point.tolist()), fineness)

    for fineness, size, tolerance in stages:
        start = min(starts, key=lambda point: cost(point, fineness))
        simplex = np.vstack([start, start + size * np.eye(len(start))])
        options = {"initial_simplex": simplex, "xatol": tolerance, "fatol": 1e-3}
        best = minimize(cost, start, (fineness,), "Nelder-Mead", options=options).x
        starts = [best, *space.neighbours(best)]
    return space.tidied(best)


@cached
def best_of_one_loop(
    resolved: Resolved, rules: Study, table: str, keys: tuple[str, ...]
) -> dict[str, float]:
    space = LoopSpace(resolved.design, rules, table, keys)
    if not (starts := space.survey()):
        raise DesignError(
            f"{space.gain_key} = {space.loop.gain:g} is past the gain margin at every "
            "integration time. Lower it, or optimise it too.",
            space.gain_key,
        )
    return _searched(resolved, space, starts, _STAGES)


def best_on_a_draft(
    resolved: Resolved, keys: tuple[str, ...], guess: dict[str, float] | None
) -> dict[str, float]:
    """The high-order loop of least error. The error is flat there, so that is as good as exact."""
    space = LoopSpace(resolved.design, Study(), "loop", keys)
    if guess is None:
        return _searched(resolved, space, space.survey(), (_STAGES[0], _FROM_A_GUESS))
    start = space.point_of(guess)
    return _searched(resolved, space, [start, *space.neighbours(start)], (_FROM_A_GUESS,))
