"""Axes whose labels do not collide."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg

from aosynth.design.wording import with_powers
from aosynth.units import Array


def on_scale(values: Any, log: bool) -> Array:
    """Where values are drawn. On a log scale, what is not positive is left out."""
    array = np.asarray(values, float)
    return np.log10(np.where(array > 0, array, math.nan)) if log else array


def _number(value: float) -> str:
    return with_powers(f"{value:.6g}").replace("-", "−") if abs(value) > 1e-12 else "0"


def ticks(low: float, high: float, most: float, log: bool) -> list[tuple[float, str]]:
    """Round positions and their labels, `most` or fewer."""
    if not (high > low and math.isfinite(high - low)) or (log and max(-low, high) > 300):
        return []
    most = max(most, 2)
    if not log:
        decade = 10.0 ** math.floor(math.log10((high - low) / most))
        step = next(m * decade for m in (1, 2, 5, 10, 20) if (high - low) / (m * decade) <= most)
        steps = range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
        return [(count * step, _number(count * step)) for count in steps]
    if high - low < 0.8:
        return [(math.log10(at), text) for at, text in ticks(10**low, 10**high, most * 0.7, False)]
    stride = math.ceil((high - low) / most)
    multiples = (1, 2, 5) if 3 * (high - low) <= most and high - low < 3 else (1,)
    plain = low > -3.01 and high < 4.01
    found = []
    for power in range(math.floor(low), math.ceil(high) + 1):
        for multiple in multiples if power % stride == 0 else ():
            text = (
                _number(multiple * 10.0**power) if plain else with_powers(f"{multiple}e{power:+}")
            )
            found.append((power + math.log10(multiple), text))
    return [(at, text) for at, text in found if low - 1e-6 <= at <= high + 1e-6]


class TickedAxis(pg.AxisItem):  # type: ignore[misc]
    def __init__(self, orientation: str) -> None:
        super().__init__(orientation, maxTickLength=4)
        self.logarithmic = False
        self.line_height = 14.0
        self._names: tuple[str, ...] = ()
        self._labels: dict[float, str] = {}
        self.enableAutoSIPrefix(False)
        self.setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 10)], tickTextOffset=2)

    def set_log(self, log: bool) -> None:
        if log != self.logarithmic:
            self.logarithmic, self.picture = log, None
            self.update()

    def set_names(self, names: tuple[str, ...]) -> None:
        """For the places 0, 1, 2 and so on, in place of numbers."""
        if names != self._names:
            self._names, self.picture = names, None
            self.update()

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        room = self.line_height * (3.0 if self.orientation == "bottom" else 1.7)
        low, high = sorted((low, high))
        self._labels, taken = {}, -math.inf
        named = [(float(at), name) for at, name in enumerate(self._names) if low <= at <= high]
        for at, text in named or ticks(low, high, min(size / room, 10), self.logarithmic):
            place = size * (at - low) / (high - low)
            half = self.line_height * (
                0.25 * len(text) + 0.1 if self.orientation == "bottom" else 0.45
            )
            self._labels[at] = text if place - half >= taken else ""
            taken = place + half if self._labels[at] else taken
        return [(1.0, list(self._labels))]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [self._labels.get(value, "") for value in values]
