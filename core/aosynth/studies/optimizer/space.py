"""The loops that an optimiser may choose from."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from aosynth.design.design import Design
from aosynth.design.study import Study
from aosynth.physics.control.choice import closed_loop_of, controller_of
from aosynth.physics.control.controller import Controller
from aosynth.units import Array

GAIN = "loop.gain"
# The ends of the search, as the manual gives them. The first is also that field's limit.
LONGEST_MS, LEAST_GAIN = 1000.0, 1e-3


def _reflected(logarithm: float, low: float, high: float) -> float:
    span = math.log(high / low)
    if span <= 0:
        return high
    return high * math.exp(-abs(math.remainder(logarithm - math.log(high), 2 * span)))


class LoopSpace:
    """A point is the logarithms of the time, and of the gain's share of the highest allowed.

    There the error is close to a bowl. Against the gain itself, a fast loop's is a thin, slanted
    valley, in which a simplex stalls. A point leaves out whichever of the two is not in `keys`.
    """

    def __init__(self, design: Design, rules: Study, table: str, keys: tuple[str, ...]) -> None:
        self.design, self.rules, self.keys = design, rules, keys
        self.table, self.loop = table, design.loops[table]
        self.time_key, self.gain_key = f"{table}.integration_ms", f"{table}.gain"
        self.shortest = 1000 / rules.max_rate_hz

    def controller(self, values: dict[str, float]) -> Controller:
        loop = self.loop.model_copy(update={k.partition(".")[2]: v for k, v in values.items()})
        return controller_of(loop, self.design.model.fidelity)

    def highest_gain(self, integration: float) -> float:
        controller = closed_loop_of(self.loop, self.design.model.fidelity, integration)
        return self.rules.gain_margin * controller.max_gain

    def allows(self, integration: float) -> bool:
        loop = self.loop
        free = self.gain_key in self.keys or not loop.has_gain
        return free or loop.gain <= self.highest_gain(integration)

    def values(self, point: Array | tuple[float, ...]) -> dict[str, float]:
        """Each bound is a mirror: the error would be flat past a wall, and trap the simplex."""
        values, integration = {}, self.loop.integration_ms
        if self.time_key in self.keys:
            integration = values[self.time_key] = _reflected(point[0], self.shortest, LONGEST_MS)
        if self.gain_key in self.keys:
            highest = self.highest_gain(integration)
            values[self.gain_key] = _reflected(point[-1] + math.log(highest), LEAST_GAIN, highest)
        return self.bounded(values)

    def point_of(self, values: dict[str, float]) -> Array:
        values, point = self.bounded(values), []
        integration = values.get(self.time_key, self.loop.integration_ms)
        if self.time_key in self.keys:
            point.append(integration)
        if self.gain_key in self.keys:
            point.append(values[self.gain_key] / self.highest_gain(integration))
        return np.log(point)

    def bounded(self, wanted: dict[str, float]) -> dict[str, float]:
        values = dict(wanted)
        if self.time_key in values:
            values[self.time_key] = min(max(values[self.time_key], self.shortest), LONGEST_MS)
        if self.gain_key in values:
            highest = self.highest_gain(values.get(self.time_key, self.loop.integration_ms))
            values[self.gain_key] = min(max(values[self.gain_key], LEAST_GAIN), highest)
        return values

    def grid(self, times: Iterable[float], shares: Iterable[float]) -> list[Array]:
        """The points of every time with every share of the highest gain."""
        return [np.log(pair[-len(self.keys) :]) for pair in itertools.product(times, shares)]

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
        return self.grid(times, shares)

    def neighbours(self, point: Array) -> list[Array]:
        """A sampled loop's error has a ridge wherever the lag is a whole number of frames."""
        loop = self.loop
        sampled = loop.has_gain and self.design.model.fidelity == "refined"
        if not (sampled and self.time_key in self.keys and loop.lag_ms):
            return []
        frames = math.floor(loop.lag_ms / self.values(point)[self.time_key])
        beyond = (frames + step for step in (-0.3, 1.4) if frames + step > 0)
        return [np.array([math.log(loop.lag_ms / lag), *point[1:]]) for lag in beyond]

    def bounds_reached(self, values: dict[str, float]) -> list[str]:
        integration = values.get(self.time_key, self.loop.integration_ms)
        gain = values.get(self.gain_key, self.loop.gain)
        timed, closed = self.time_key in values, self.loop.has_gain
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

    def tidied(self, point: Array | tuple[float, ...]) -> dict[str, float]:
        """Four digits, or exactly on a bound that is within the search's tolerance."""
        values = {key: float(f"{value:.4g}") for key, value in self.values(point).items()}
        for key, value in values.items():
            for nudge in (0.985, 1.015):
                bounded = self.bounded(values | {key: value * nudge})[key]
                if not math.isclose(bounded, value * nudge):
                    values[key] = bounded
        if not self.allows(values.get(self.time_key, math.nan)):
            return self.values(point)
        return values
