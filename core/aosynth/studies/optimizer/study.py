"""The integration time and gain of each loop that are within 1 % of the least total error."""

import contextlib
from collections.abc import Container
from dataclasses import replace
from typing import NamedTuple

from aosynth.budget import ROWS
from aosynth.computation import Computation
from aosynth.design.design import Design, with_remarks
from aosynth.design.study import TOTAL_ERROR, Study
from aosynth.design.tip_tilt import TipTiltTable
from aosynth.errors import DesignError
from aosynth.figures import FIGURES
from aosynth.inputs.links import Resolved, resolve
from aosynth.operating_point.optical_gain import on_sky
from aosynth.physics.system import system_of
from aosynth.runtime.blas import one_blas_thread
from aosynth.studies.optimizer.search import VARIANCES, best_of_one_loop
from aosynth.studies.optimizer.slowing import slowest_within
from aosynth.studies.optimizer.space import GAIN, LEAST_GAIN, LoopSpace
from aosynth.units import NANOMETRE

# TIPTOP's own 'optimize' stops at this share of the largest stable gain.
_TIPTOP_GAIN_MARGIN = 0.8
# Of the variance: 0.9 % of the error. The rest of the promised 1 % is for the search's tolerance.
_SLACK = 1.009**2 - 1


class Optimum(NamedTuple):
    design: Design
    values: dict[str, float]
    bounds: list[str]
    """For each loop whose optimum ends on a bound, a sentence that names it."""


def free_keys(design: Design, rules: Study, held: Container[str] = ()) -> list[str]:
    if design.loop.mode == "off":
        return []
    tables = ["loop", *["tip_tilt"] * design.guide_star.is_laser]
    keys = rules.loop_keys(tables, held)
    loops = {"loop": design.loop, "tip_tilt": design.tip_tilt.loop}
    idle = [f"{table}.gain" for table, loop in loops.items() if not loop.has_gain]
    return [key for key in keys if key not in idle]


def _without_what_it_ignores(resolved: Resolved, table: str) -> Resolved:
    """So that a sweep of the tip-tilt star finds the lasers' loop cached."""
    blank = {"tip_tilt": TipTiltTable()} if table == "loop" else {}
    return resolved.with_design(resolved.design.model_copy(update=blank))


def _variances(resolved: Resolved) -> dict[str, float]:
    """The budget's total, split between the loops."""
    budget = Computation(resolved).budget_nm
    tilt_rows = ("tip_tilt", "vibration") if resolved.design.has_lasers else ()
    rows = {row: (getattr(budget, row) * NANOMETRE) ** 2 for row in ROWS if row != "total"}
    tilt = sum(rows.pop(row) for row in tilt_rows)
    return {"loop": sum(rows.values()), "tip_tilt": tilt}


def _slowed(best: Resolved, rules: Study, keys: dict[str, tuple[str, ...]]) -> Resolved:
    """The lasers' loop may spend its own part of the slack, and the stars' loop what is left."""
    now = _variances(best)
    allowed = (1 + _SLACK) * sum(now.values())
    for table, own in keys.items():
        slack = _SLACK * now[table] if table == "loop" else allowed - sum(now.values())
        if f"{table}.integration_ms" in own and slack > 0:
            alone = _without_what_it_ignores(best, table)
            slower = best.with_values(slowest_within(alone, rules, table, own, slack))
            # Slower lasers also blur the tip-tilt stars.
            if sum((then := _variances(slower)).values()) <= allowed:
                best, now = slower, then
    return best


def _better_of(resolved: Resolved, values: dict[str, float], rules: Study) -> Resolved:
    """A figure that a loop does not move leaves that loop at the least error."""
    spec, other = FIGURES[rules.optimize_for], resolved.with_values(values)
    before, after = (spec.read(Computation(each)) for each in (resolved, other))
    return other if (after < before if spec.better == "low" else after > before) else resolved


def _with_lowest_ceiling(resolved: Resolved) -> Resolved:
    """Above the largest of its modal gains, a loop's own gain does nothing, and may be anywhere."""
    loop = system_of(resolved.design, resolved.linked).loop
    if not loop.controller.tunes_itself:
        return resolved
    ceiling = float(f"{1.01 * on_sky(loop)[0].controller.largest_gain:.3g}")
    return resolved.with_values({GAIN: min(resolved.design.loop.gain, max(ceiling, LEAST_GAIN))})


@one_blas_thread
def find_optimum(
    resolved: Resolved, rules: Study, held: Container[str] = (), slowest: bool = True
) -> Optimum:
    """The lasers' loop comes first: it does not depend on the stars', which sees what it leaves.

    Without `slowest`, it is the very least error, at whatever frame rate.
    """
    design, keys = resolved.design, dict[str, tuple[str, ...]]()
    if not (free := free_keys(design, rules, held)):
        key = "loop.controller" if design.loop.mode == "closed" else "loop.mode"
        raise DesignError(
            f"There is no {'loop' if design.loop.mode == 'off' else 'gain'} to optimise: "
            f'{key} is "{design.value(key)}".',
            key,
        )
    for_error = rules.changed(optimize_for=TOTAL_ERROR)
    for table in VARIANCES:
        own = tuple(key for key in free if key.startswith(f"{table}."))
        if own and table in resolved.design.loops:
            keys[table], alone = own, _without_what_it_ignores(resolved, table)
            resolved = resolved.with_values(best_of_one_loop(alone, for_error, table, own))
    if rules.optimize_for != TOTAL_ERROR:  # It needs both loops, which are now stable.
        for table, own in keys.items():
            resolved = _better_of(resolved, best_of_one_loop(resolved, rules, table, own), rules)
    elif slowest and any(key.endswith(".integration_ms") for key in free):
        resolved = _slowed(resolved, rules, keys)
    if GAIN in free:
        resolved = _with_lowest_ceiling(resolved)
    values, bounds = dict[str, float](), list[str]()
    for table, own in keys.items():
        values |= {key: resolved.design.value(key) for key in own}
        bounds += LoopSpace(design, rules, table, own).bounds_reached(values)
    return Optimum(with_remarks(design.with_values(values), bounds), values, bounds)


def with_tilt_gain(design: Design) -> Design:
    """As TIPTOP's 'optimize' has it. A design that cannot be computed keeps the gain it has."""
    rules = Study().changed(optimize_over="gain", gain_margin=_TIPTOP_GAIN_MARGIN)
    with contextlib.suppress(DesignError):
        best = design.with_values(find_optimum(resolve(design), rules, held={GAIN}).values)
        # With a star that the sensor cannot see, even the search's least gain is too much.
        each = best, best.with_values({"tip_tilt.gain": 0})
        design = min(each, key=lambda own: _variances(resolve(own))["tip_tilt"])
    return design.model_copy(update={"origin": replace(design.origin, wants_tilt_gain=False)})


def optimize(
    design: Design,
    *,
    over: str = "both",
    max_rate_hz: float = 1e4,
    gain_margin: float = 0.9,
    figure: str = TOTAL_ERROR,
) -> Design:
    """The design with the slowest loop that is within 1 % of the least total error.

    `over` may name just the integration time or the gain. With lasers, both loops are set.
    `gain_margin` is the highest share of the largest stable gain. If the optimum ends on a bound,
    the warnings of its result say so. With another `figure` of a sweep, it is the loop that makes
    that one best, however fast.
    """
    rules = Study().changed(optimize_over=over, max_rate_hz=max_rate_hz, gain_margin=gain_margin)
    return find_optimum(resolve(design), rules.for_figure(figure)).design
