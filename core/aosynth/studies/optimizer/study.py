"""The integration time and gain of each loop that give the least total error."""

import contextlib
from collections.abc import Container
from dataclasses import replace
from typing import NamedTuple

from aosynth.design.design import Design, with_remarks
from aosynth.design.study import Study
from aosynth.design.tip_tilt import TipTiltTable
from aosynth.errors import DesignError
from aosynth.inputs.links import Resolved, resolve
from aosynth.runtime.blas import one_blas_thread
from aosynth.studies.optimizer.search import VARIANCES, best_of_one_loop
from aosynth.studies.optimizer.space import GAIN

# TIPTOP's own 'optimize' stops at this share of the largest stable gain.
_TIPTOP_GAIN_MARGIN = 0.8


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
    return [key for key in keys if key != GAIN or design.loop.mode == "closed"]


@one_blas_thread
def find_optimum(resolved: Resolved, rules: Study, held: Container[str] = ()) -> Optimum:
    """The lasers' loop comes first: it does not depend on the stars', which sees what it leaves."""
    design, values, bounds = resolved.design, dict[str, float](), list[str]()
    if not (keys := free_keys(design, rules, held)):
        raise DesignError(
            f"There is no {'loop' if design.loop.mode == 'off' else 'gain'} to optimise: "
            f'loop.mode is "{design.loop.mode}".',
            "loop.mode",
        )
    for table in VARIANCES:
        given = design.with_values(values)
        own = tuple(key for key in keys if key.startswith(f"{table}."))
        if own and table in given.loops:
            if table == "loop":  # So that a sweep of the tip-tilt star finds this cached.
                given = given.model_copy(update={"tip_tilt": TipTiltTable()})
            best, reached = best_of_one_loop(resolved.with_design(given), rules, table, own)
            values, bounds = values | best, bounds + reached
    return Optimum(with_remarks(design.with_values(values), bounds), values, bounds)


def with_tilt_gain(design: Design) -> Design:
    """As TIPTOP's 'optimize' has it. A design that cannot be computed keeps the gain it has."""
    rules = Study().changed(optimize_over="gain", gain_margin=_TIPTOP_GAIN_MARGIN)
    with contextlib.suppress(DesignError):
        design = design.with_values(find_optimum(resolve(design), rules, held={GAIN}).values)
    return design.model_copy(update={"origin": replace(design.origin, wants_tilt_gain=False)})


def optimize(
    design: Design, *, over: str = "both", max_rate_hz: float = 1e4, gain_margin: float = 0.9
) -> Design:
    """The design with the best integration time and gain; `over` may name just one of them.

    With lasers, the tip-tilt loop's are set too.
    `gain_margin` is the highest share of the largest stable gain. If the optimum ends on a bound,
    the warnings of its result say so.
    """
    rules = Study().changed(optimize_over=over, max_rate_hz=max_rate_hz, gain_margin=gain_margin)
    return find_optimum(resolve(design), rules).design
