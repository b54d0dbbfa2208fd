"""The integration time and gain that give the least total error."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.blas import one_blas_thread
from aosynth.design.design import Design, with_remarks
from aosynth.design.study import Study
from aosynth.errors import DesignError
from aosynth.imaging.optical_gain import on_sky
from aosynth.inputs.links import Resolved, resolve
from aosynth.pausing import give_way
from aosynth.physics.sampling import sampling_of
from aosynth.physics.spectra import spectra_on, variances
from aosynth.physics.stability import max_gain
from aosynth.physics.system import system_of
from aosynth.units import Array

INTEGRATION, GAIN = "loop.integration_ms", "loop.gain"
LONGEST_MS = 1000.0
LEAST_GAIN = 1e-3
_DRAFT = 0.5
_ROWS_OF_THE_LOOP = ("aliasing", "aniso_servo", "noise", "vibration")


class Optimum(NamedTuple):
    design: Design
    values: dict[str, float]
    bounds: list[str]
    """A sentence that names the bounds that the optimum ends on, if any."""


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

    def __init__(self, resolved: Resolved, rules: Study, keys: list[str]) -> None:
        self.design, self.linked = resolved.design, resolved.linked
        self.rules, self.keys = rules, keys
        self.shortest = 1000 / rules.max_rate_hz

    def highest_gain(self, integration: float) -> float:
        sampled = self.design.model.fidelity == "refined"
        return self.rules.gain_margin * max_gain(self.design.loop.lag_ms / integration, sampled)

    def allows(self, integration: float) -> bool:
        loop = self.design.loop
        free = GAIN in self.keys or loop.mode != "closed"
        return free or loop.gain <= self.highest_gain(integration)

    def values(self, point: Array) -> dict[str, float]:
        """Each bound is a mirror: the error would be flat past a wall, and trap the simplex."""
        values, integration = {}, self.design.loop.integration_ms
        if INTEGRATION in self.keys:
            integration = values[INTEGRATION] = _reflected(point[0], self.shortest, LONGEST_MS)
        if GAIN in self.keys:
            highest = self.highest_gain(integration)
            values[GAIN] = _reflected(point[-1] + math.log(highest), LEAST_GAIN, highest)
        return self.bounded(values)

    def bounded(self, wanted: dict[str, float]) -> dict[str, float]:
        values = dict(wanted)
        if INTEGRATION in values:
            values[INTEGRATION] = min(max(values[INTEGRATION], self.shortest), LONGEST_MS)
        if GAIN in values:
            highest = self.highest_gain(values.get(INTEGRATION, self.design.loop.integration_ms))
            values[GAIN] = min(max(values[GAIN], LEAST_GAIN), highest)
        return values

    def cost(self, point: Array, fineness: float = 1) -> float:
        values = self.values(point)
        if not self.allows(values.get(INTEGRATION, math.nan)):
            return 1e9
        give_way()
        system = on_sky(system_of(self.design.with_values(values), self.linked))
        sampling = sampling_of(system, fineness)
        parts = variances(system, sampling, spectra_on(sampling.axis, system, sampling))
        parts |= system.extras.variances(system.diameter)
        return math.log(sum(parts[row] for row in _ROWS_OF_THE_LOOP) + 1e-24)

    def survey(self) -> list[Array]:
        """Starts across the whole range, so that the design's own values do not matter."""
        times = [self.design.loop.integration_ms]
        if INTEGRATION in self.keys:
            per_decade = 2 if GAIN in self.keys else 8
            count = 2 + int(per_decade * math.log10(LONGEST_MS / self.shortest))
            times = list(np.geomspace(self.shortest, LONGEST_MS, count))
        if GAIN not in self.keys:
            # A sampled loop is at its most stable with a lag of a quarter of a frame.
            times.append(min(max(4 * self.design.loop.lag_ms, self.shortest), LONGEST_MS))
            return [np.log([time]) for time in times if self.allows(time)]
        shares = (0.05, 0.45) if len(times) > 1 else np.geomspace(0.003, 0.8, 8)
        return [np.log((time, share)[-len(self.keys) :]) for time in times for share in shares]

    def neighbours(self, point: Array) -> list[Array]:
        """A sampled loop's error has a ridge wherever the lag is a whole number of frames."""
        loop = self.design.loop
        sampled = loop.mode == "closed" and self.design.model.fidelity == "refined"
        if not (sampled and INTEGRATION in self.keys and loop.lag_ms):
            return []
        frames = math.floor(loop.lag_ms / self.values(point)[INTEGRATION])
        beyond = (frames + step for step in (-0.3, 1.4) if frames + step > 0)
        return [np.array([math.log(loop.lag_ms / lag), *point[1:]]) for lag in beyond]

    def bounds_reached(self, values: dict[str, float]) -> list[str]:
        integration = values.get(INTEGRATION, self.design.loop.integration_ms)
        gain = values.get(GAIN, self.design.loop.gain)
        timed, closed = INTEGRATION in values, self.design.loop.mode == "closed"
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
                GAIN in values and gain < 1.02 * LEAST_GAIN
            ),
        }
        met = "; and ".join(bound for bound, is_met in reached.items() if is_met)
        return [f"The optimum is on a bound: {met}."] if met else []


def free_keys(design: Design, over: str) -> list[str]:
    keys = {"both": [INTEGRATION, GAIN], "integration": [INTEGRATION], "gain": [GAIN]}[over]
    free = [key for key in keys if key != GAIN or design.loop.mode == "closed"]
    if design.loop.mode == "off" or not free:
        raise DesignError(
            f"There is no {'loop' if free else 'gain'} to optimise: "
            f'loop.mode is "{design.loop.mode}".',
            "loop.mode",
        )
    return free


@one_blas_thread
def find_optimum(resolved: Resolved, rules: Study) -> Optimum:
    from scipy.optimize import minimize  # Slow to import, and not needed for a first result.

    design = resolved.design
    search = _Search(resolved, rules, free_keys(design, rules.optimize_over))
    starts = search.survey()
    if not starts:
        raise DesignError(
            f"loop.gain = {design.loop.gain:g} is past the gain margin at every integration "
            "time. Lower it, or optimise it too.",
            GAIN,
        )
    # Most steps are taken on a draft grid; the last few, on the converged one.
    for fineness, size, tolerance in ((_DRAFT, 0.5, 0.05), (1, 0.06, 0.015)):
        start = min(starts, key=lambda point: search.cost(point, fineness))
        simplex = np.vstack([start, start + size * np.eye(len(start))])
        options = {"initial_simplex": simplex, "xatol": tolerance, "fatol": 1e-3}
        best = minimize(search.cost, start, (fineness,), "Nelder-Mead", options=options).x
        starts = [best, *search.neighbours(best)]
    values = _tidied(search, best)
    bounds = search.bounds_reached(values)
    return Optimum(with_remarks(design.with_values(values), bounds), values, bounds)


def _tidied(search: _Search, point: Array) -> dict[str, float]:
    """Four digits, or exactly on a bound that is within the search's tolerance."""
    values = {key: float(f"{value:.4g}") for key, value in search.values(point).items()}
    for key, value in values.items():
        for nudge in (0.985, 1.015):
            bounded = search.bounded(values | {key: value * nudge})[key]
            if not math.isclose(bounded, value * nudge):
                values[key] = bounded
    if not search.allows(values.get(INTEGRATION, math.nan)):
        return search.values(point)
    return values


def optimize(
    design: Design, *, over: str = "both", max_rate_hz: float = 1e4, gain_margin: float = 0.9
) -> Design:
    """The design with the best integration time and gain; `over` may name just one of them.

    `gain_margin` is the highest share of the largest stable gain. If the optimum ends on a bound,
    the warnings of its result say so.
    """
    rules = Study().changed(optimize_over=over, max_rate_hz=max_rate_hz, gain_margin=gain_margin)
    return find_optimum(resolve(design), rules).design
