"""Whether a design meets its requirements, and by what margin."""

import math
from collections.abc import Callable
from typing import NamedTuple

from aosynth.computation import Computation
from aosynth.design.keys import number_spec
from aosynth.design.review import is_met
from aosynth.errors import DesignError
from aosynth.figure_spec import Cost
from aosynth.figures import FIGURES
from aosynth.runtime.blas import one_blas_thread

_LEAST_SCALE, _TOLERANCE = 1e-4, 1e-5
# How far a figure is on the right side of its bound.
Slack = Callable[[Computation], float]


class Verdict(NamedTuple):
    figure: str
    required: float
    value: float | None
    met: bool
    margin_nm: float | None = None


def verdicts(work: Computation, up_to: Cost = Cost.STUDY) -> list[Verdict | None]:
    """Without margins. None for a figure that costs more than that."""

    def verdict(figure: str, bound: float) -> Verdict:
        value = FIGURES[figure].read(work)
        return Verdict(figure, bound, value, is_met(figure, value, bound))

    bounds = work.design.requirements.bounds
    return [verdict(*each) if FIGURES[each[0]].cost <= up_to else None for each in bounds]


def _root(slack: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq  # Slow to import

    return float(brentq(slack, low, high, xtol=_TOLERANCE * high))


def _room(work: Computation, slack: Slack) -> float | None:
    """The rms of one more allocation that would just meet the bound."""
    design, most = work.design, number_spec("allocations.rms_nm[0]").limits[1]

    def with_more(nm: float) -> float:
        together = min(math.hypot(nm, *design.allocations.rms_nm), most)
        values = {"allocations.names": [], "allocations.rms_nm": [together]}
        return slack(work.with_same_wavefront(design.with_values(values)))

    low, high, now = 0.0, 30 * design.science.centre_um, slack(work)
    while (then := with_more(high)) > 0:
        if then == now or high >= most:
            return None
        low, high = high, min(2 * high, most)
    return _root(with_more, low, high)


def _shortfall(work: Computation, slack: Slack) -> float | None:
    """Less than 0: what would have to go, if every error were cut in proportion."""
    if not slack(work.scaled(_LEAST_SCALE)) >= 0:
        return None
    scale = _root(lambda factor: slack(work.scaled(factor)), _LEAST_SCALE, 1)
    return -work.budget_nm.total * math.sqrt(1 - scale**2)


@one_blas_thread
def with_margin(work: Computation, verdict: Verdict) -> Verdict:
    spec, bound = FIGURES[verdict.figure], verdict.required
    if verdict.value is None:
        return verdict
    read, ratio = spec.read, 1.0
    if spec.stand_in:
        work, read = spec.stand_in(work), FIGURES["strehl"].read
        ratio = verdict.value / read(work)

    def slack(other: Computation) -> float:
        value = read(other)
        return (
            math.nan
            if value is None
            else (ratio * value - bound) * (1 if spec.better == "high" else -1)
        )

    try:
        return verdict._replace(margin_nm=(_room if verdict.met else _shortfall)(work, slack))
    except DesignError:  # As where the extra error has no room for a spectrum
        return verdict


def reviewed(work: Computation) -> list[Verdict]:
    return [with_margin(work, verdict) for verdict in verdicts(work) if verdict]
