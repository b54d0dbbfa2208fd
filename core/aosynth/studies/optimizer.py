"""The integration time and gain of each loop that give the least total error."""

import contextlib
import math
from collections.abc import Callable, Container
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aosynth.design.design import Design, with_remarks
from aosynth.design.study import Study
from aosynth.design.tip_tilt import TipTiltTable
from aosynth.errors import DesignError
from aosynth.imaging.optical_gain import on_sky
from aosynth.imaging.tilt_star import with_tip_tilt
from aosynth.inputs.links import Resolved, resolve
from aosynth.physics.sampling import sampling_of
from aosynth.physics.spectra import spectra_on, variances
from aosynth.physics.stability import max_gain
from aosynth.physics.system import System, system_of
from aosynth.physics.tip_tilt import LEAST_PEAK_RATIO
from aosynth.runtime.blas import one_blas_thread
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import give_way
from aosynth.units import Array

INTEGRATION, GAIN = "loop.integration_ms", "loop.gain"
LONGEST_MS = 1000.0
LEAST_GAIN = 1e-3
_DRAFT = 0.5
_DISTRUST = 0.06
_TIPTOP_GAIN_MARGIN = 0.8


class Optimum(NamedTuple):
    design: Design
    values: dict[str, float]
    bounds: list[str]
    """For each loop whose optimum ends on a bound, a sentence that names it."""


def _main_variance(system: System, fineness: float) -> float:
    sampling = sampling_of(system, fineness)
    parts = variances(system, sampling, spectra_on(sampling.axis, system, sampling))
    shaken = 0 if system.tip_tilt else system.extras.variances(system.diameter)["vibration"]
    return parts["aliasing"] + parts["aniso_servo"] + parts["noise"] + shaken


def _tilt_variance(system: System, _: float) -> float:
    """With no read noise, many short frames do as well as a few long ones, but only on paper.

    So frames too faint to trust count as a little worse than they are.
    """
    steadied = with_tip_tilt(system)
    noise = steadied.tilt_noise
    assert noise is not None
    parts = steadied.extras.variances(system.diameter)
    each = zip(noise.peak_ratios, noise.variances, strict=False)
    counting = (ratio for ratio, variance in each if variance <= 10 * min(noise.variances))
    short = 1.05 * LEAST_PEAK_RATIO / min(counting, default=math.inf)
    return float((parts["tip_tilt"] + parts["vibration"]) * max(short, 1) ** _DISTRUST)


# For each loop's table: what that loop can change, for a grid of some fineness.
_VARIANCES: dict[str, Callable[[System, float], float]] = {
    "loop": _main_variance,
    "tip_tilt": _tilt_variance,
}


def _reflected(logarithm: float, low: float, high: float) -> float:
    span = math.log(high / low)
    if span <= 0:
        return high
    return high * math.exp(-abs(math.remainder(logarithm - math.log(high), 2 * span)))


class _Search:
    """Works on the logarithms of the time, and of the gain's share of the highest allowed.

    There the error is close to a bowl. Against the gain itself, a fast loop's is a thin, slanted
    valley, in which a simplex stalls.
    """

    def __init__(self, resolved: Resolved, rules: Study, table: str, keys: list[str]) -> None:
        self.design, self.linked = resolved.design, resolved.linked
        self.rules, self.keys = rules, keys
        self.table, self.loop = table, self.design.loops[table]
        self.time_key, self.gain_key = f"{table}.integration_ms", f"{table}.gain"
        self.shortest = 1000 / rules.max_rate_hz

    def highest_gain(self, integration: float) -> float:
        sampled = self.design.model.fidelity == "refined"
        return self.rules.gain_margin * max_gain(self.loop.lag_ms / integration, sampled)

    def allows(self, integration: float) -> bool:
        loop = self.loop
        free = self.gain_key in self.keys or loop.mode != "closed"
        return free or loop.gain <= self.highest_gain(integration)

    def values(self, point: Array) -> dict[str, float]:
        """Each bound is a mirror: the error would be flat past a wall, and trap the simplex."""
        values, integration = {}, self.loop.integration_ms
        if self.time_key in self.keys:
            integration = values[self.time_key] = _reflected(point[0], self.shortest, LONGEST_MS)
        if self.gain_key in self.keys:
            highest = self.highest_gain(integration)
            values[self.gain_key] = _reflected(point[-1] + math.log(highest), LEAST_GAIN, highest)
        return self.bounded(values)

    def bounded(self, wanted: dict[str, float]) -> dict[str, float]:
        values = dict(wanted)
        if self.time_key in values:
            values[self.time_key] = min(max(values[self.time_key], self.shortest), LONGEST_MS)
        if self.gain_key in values:
            highest = self.highest_gain(values.get(self.time_key, self.loop.integration_ms))
            values[self.gain_key] = min(max(values[self.gain_key], LEAST_GAIN), highest)
        return values

    def cost(self, point: Array, fineness: float = 1) -> float:
        values = self.values(point)
        if not self.allows(values.get(self.time_key, math.nan)):
            return 1e9
        give_way()
        system = on_sky(system_of(self.design.with_values(values), self.linked))
        return math.log(_VARIANCES[self.table](system, fineness) + 1e-24)

    def survey(self) -> list[Array]:
        """Starts across the whole range, so that the design's own values do not matter."""
        times = [self.loop.integration_ms]
        if self.time_key in self.keys:
            per_decade = 2 if self.gain_key in self.keys else 8
            count = 2 + int(per_decade * math.log10(LONGEST_MS / self.shortest))
            times = list(np.geomspace(self.shortest, LONGEST_MS, count))
        if self.gain_key not in self.keys:
            # A sampled loop is at its most stable with a lag of a quarter of a frame.
            times.append(min(max(4 * self.loop.lag_ms, self.shortest), LONGEST_MS))
            return [np.log([time]) for time in times if self.allows(time)]
        shares = (0.05, 0.45) if len(times) > 1 else np.geomspace(0.003, 0.8, 8)
        return [np.log((time, share)[-len(self.keys) :]) for time in times for share in shares]

    def neighbours(self, point: Array) -> list[Array]:
        """A sampled loop's error has a ridge wherever the lag is a whole number of frames."""
        loop = self.loop
        sampled = loop.mode == "closed" and self.design.model.fidelity == "refined"
        if not (sampled and self.time_key in self.keys and loop.lag_ms):
            return []
        frames = math.floor(loop.lag_ms / self.values(point)[self.time_key])
        beyond = (frames + step for step in (-0.3, 1.4) if frames + step > 0)
        return [np.array([math.log(loop.lag_ms / lag), *point[1:]]) for lag in beyond]

    def bounds_reached(self, values: dict[str, float]) -> list[str]:
        integration = values.get(self.time_key, self.loop.integration_ms)
        gain = values.get(self.gain_key, self.loop.gain)
        timed, closed = self.time_key in values, self.loop.mode == "closed"
        reached = {
            f"the highest frame rate, {self.rules.max_rate_hz:g} Hz": (
                timed and integration < 1.01 * self.shortest
            ),
            f"the longest integration time, {LONGEST_MS:g} ms": (
                timed and integration > 0.99 * LONGEST_MS
            ),
            f"the gain margin, {self.rules.gain_margin:.0%} of the largest stable gain": (
                closed and gain > 0.99 * self.highest_gain(integration)
            ),
            f"the lowest gain, {LEAST_GAIN:g}, so that next to nothing is corrected": (
                self.gain_key in values and gain < 1.02 * LEAST_GAIN
            ),
        }
        met = "; and ".join(bound for bound, is_met in reached.items() if is_met)
        whose = "" if self.table == "loop" else "tip-tilt loop's "
        return [f"The {whose}optimum is on a bound: {met}."] if met else []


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
    for table in _VARIANCES:
        given = design.with_values(values)
        own = tuple(key for key in keys if key.startswith(f"{table}."))
        if own and table in given.loops:
            if table == "loop":  # So that a sweep of the tip-tilt star finds this cached.
                given = given.model_copy(update={"tip_tilt": TipTiltTable()})
            best, reached = _best_of_one_loop(resolved.with_design(given), rules, table, own)
            values, bounds = values | best, bounds + reached
    return Optimum(with_remarks(design.with_values(values), bounds), values, bounds)


@cached
def _best_of_one_loop(
    resolved: Resolved, rules: Study, table: str, keys: tuple[str, ...]
) -> tuple[dict[str, float], list[str]]:
    from scipy.optimize import minimize  # Slow to import, and not needed for a first result.

    search = _Search(resolved, rules, table, list(keys))
    starts = search.survey()
    if not starts:
        raise DesignError(
            f"{search.gain_key} = {search.loop.gain:g} is past the gain margin at every "
            "integration time. Lower it, or optimise it too.",
            search.gain_key,
        )
    # Most steps are taken on a draft grid; the last few, on the converged one.
    for fineness, size, tolerance in ((_DRAFT, 0.5, 0.05), (1, 0.06, 0.015)):
        start = min(starts, key=lambda point: search.cost(point, fineness))
        simplex = np.vstack([start, start + size * np.eye(len(start))])
        options = {"initial_simplex": simplex, "xatol": tolerance, "fatol": 1e-3}
        best = minimize(search.cost, start, (fineness,), "Nelder-Mead", options=options).x
        starts = [best, *search.neighbours(best)]
    values = _tidied(search, best)
    return values, search.bounds_reached(values)


def _tidied(search: _Search, point: Array) -> dict[str, float]:
    """Four digits, or exactly on a bound that is within the search's tolerance."""
    values = {key: float(f"{value:.4g}") for key, value in search.values(point).items()}
    for key, value in values.items():
        for nudge in (0.985, 1.015):
            bounded = search.bounded(values | {key: value * nudge})[key]
            if not math.isclose(bounded, value * nudge):
                values[key] = bounded
    if not search.allows(values.get(search.time_key, math.nan)):
        return search.values(point)
    return values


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
