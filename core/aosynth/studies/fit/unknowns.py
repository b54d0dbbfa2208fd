"""The keys to fit, as coordinates in which the image is nearly linear and 1 is a large step."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from aosynth.design import keys
from aosynth.design.design import Design
from aosynth.design.schema.fields import AUTO, Number
from aosynth.errors import DesignError
from aosynth.units import Array

SEEING = "atmosphere.seeing_arcsec"
JITTER = ("extra.jitter_mas", "extra.jitter_across_mas", "extra.jitter_angle_deg")
USUAL_KEYS = (SEEING, "extra.rms_nm", "extra.exponent", *JITTER)
# Of its usual span. An error that starts from 0 would leave the keys that shape it with no effect.
_LEAST_START = 0.1


class Coordinate(NamedTuple):
    start: float
    lowest: float
    highest: float


class Unknown(Protocol):
    @property
    def keys(self) -> tuple[str, ...]:
        """One for each coordinate."""

    @property
    def coordinates(self) -> list[Coordinate]: ...

    def values(self, at: Array) -> list[Any]:
        """For each key. `at` may have a second axis, of draws."""


class _Key(NamedTuple):
    key: str
    spec: Number
    value: float

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.key,)

    @property
    def _power(self) -> float:
        """That which is a variance, if one is; 0 stands for the logarithm."""
        if self.key == SEEING:
            return 5 / 3
        lowest = self.spec.limits[0]
        return 0 if lowest > 0 else 2 if lowest == 0 and self.spec.unit in ("nm", "mas") else 1

    @property
    def _step(self) -> float:
        return (self.spec.span[1] - self.spec.span[0]) / 2

    def _coordinate(self, value: float) -> float:
        return (value / self._step) ** self._power if self._power else math.log(value)

    @property
    def coordinates(self) -> list[Coordinate]:
        low, high = self.spec.limits
        start = min(self.value or 2 * _LEAST_START * self._step, high)
        return [Coordinate(*map(self._coordinate, (start, low, high)))]

    def values(self, at: Array) -> list[Any]:
        value = self._step * at[0] ** (1 / self._power) if self._power else np.exp(at[0])
        return [np.clip(value, *self.spec.limits)]


class _Ellipse(NamedTuple):
    """Jitter as variances on the design's two axes and a correlation, smooth where it is round."""

    design: Design
    unit_mas: float
    least: float
    keys: tuple[str, ...] = JITTER

    @property
    def coordinates(self) -> list[Coordinate]:
        extra = self.design.extra
        across = extra.jitter_mas if extra.jitter_across_mas == AUTO else extra.jitter_across_mas
        starts = (
            max(float(each) / self.unit_mas, self.least) for each in (extra.jitter_mas, across)
        )
        return [*(Coordinate(start**2, 0, math.inf) for start in starts), Coordinate(0, -1, 1)]

    def values(self, at: Array) -> list[Any]:
        excess, crossed = (at[0] - at[1]) / 2, at[2] * np.sqrt(at[0] * at[1])
        middle, spread = (at[0] + at[1]) / 2, np.hypot(excess, crossed)
        most = keys.number_spec(JITTER[0]).limits[1]
        axes = (
            np.minimum(self.unit_mas * np.sqrt(np.abs(middle + s * spread)), most) for s in (1, -1)
        )
        angle = self.design.extra.jitter_angle_deg + np.degrees(np.arctan2(crossed, excess)) / 2
        return [*axes, (angle + 90) % 180 - 90]


def _key(design: Design, key: str) -> _Key:
    spec, value = keys.number_spec(key), design.value(keys.members(key)[0])
    if key == JITTER[1] and value == AUTO:
        value = design.extra.jitter_mas
    if spec.whole:
        raise DesignError(f"{key} is a whole number, and so cannot be fitted.", key)
    if not isinstance(value, float | int):
        raise DesignError(f"{key} can be fitted only from one number: set it to one first.", key)
    return _Key(key, spec, value)


class Unknowns:
    def __init__(
        self, design: Design, free: Iterable[str], resolution_mas: float, is_near: bool = False
    ) -> None:
        """Unless the design `is_near` the answer, jitter starts well away from its bound."""
        free = list(dict.fromkeys(free))
        is_ellipse = set(JITTER) <= set(free)
        self._parts: list[Unknown] = [
            _key(design, key) for key in free if not (is_ellipse and key in JITTER)
        ]
        self._parts += [_Ellipse(design, resolution_mas / 4, 0.03 if is_near else 0.3)] * is_ellipse
        self.keys = [key for part in self._parts for key in part.keys]
        each = [coordinate for part in self._parts for coordinate in part.coordinates]
        self.start, self.lowest, self.highest = np.array(each).reshape(-1, 3).T

    def values(self, at: Array) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for part in self._parts:
            own = at[len(found) : len(found) + len(part.keys)]
            found.update(zip(part.keys, part.values(own), strict=True))
        return found

    def applied(self, design: Design, at: Array) -> Design:
        return design.with_values(
            keys.spread({key: float(value) for key, value in self.values(at).items()})
        )


def named_keys(free: str | Sequence[str]) -> list[str]:
    names = free.split(",") if isinstance(free, str) else free
    return [name for each in names if (name := str(each).strip().lower())]
