"""A user's own limits, scales and colours for a figure."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from aosynth.charts.shapes import Bars, Chart, Figure, Picture, Span
from aosynth.units import Array

COLOUR_MAPS = ("inferno", "viridis", "magma", "cividis", "plasma", "grey", "inverted grey")


class Scale(NamedTuple):
    """None leaves it to the figure."""

    low: float | None = None
    high: float | None = None
    log: bool | None = None

    def over(self, span: Span, was_log: bool, values: list[Array]) -> tuple[Span, bool]:
        log, (low, high) = was_log if self.log is None else self.log, span
        if log and low <= 0:
            least = min((each[each > 0].min(initial=math.inf) for each in values), default=math.inf)
            high = high if high > 0 else 1.0
            low = float(np.clip(least, high * 1e-8, high / 10))
        elif was_log and not log:
            low = 0.0
        low, high = (
            own if new is None else new for own, new in zip((low, high), self[:2], strict=True)
        )
        if low >= high:  # The figure's own end has moved past the one that was set.
            step = max(abs(low), abs(high)) or 1.0
            ends = (
                (low, low + step) if self.high is None else (high / 2 if log else high - step, high)
            )
            low, high = ends
        return (low, high), log


class AdjustableAxis(NamedTuple):
    label: str
    span: Span
    log: bool
    may_change_scale: bool = True


def axes_of(figure: Figure) -> tuple[AdjustableAxis, ...]:
    """Those that can be set, in the order of `Look.scales`."""
    if isinstance(figure, Chart):
        return (
            AdjustableAxis(figure.x_label, figure.x_range, figure.log_x),
            AdjustableAxis(figure.y_label, figure.y_range, figure.log_y),
        )
    if isinstance(figure, Picture):
        x, y = figure.view
        return (
            AdjustableAxis(figure.x_label, x, figure.log_x, may_change_scale=False),
            AdjustableAxis(figure.y_label, y, figure.log_y, may_change_scale=False),
            AdjustableAxis(figure.value_label, figure.levels, figure.log),
        )
    if isinstance(figure, Bars):
        return (
            AdjustableAxis(figure.value_label, figure.value_range, False, may_change_scale=False),
        )
    return ()


@dataclass(frozen=True)
class Look:
    scales: tuple[tuple[str, Scale], ...] = ()
    """Each with its axis's label: it lapses when that axis comes to show something else."""
    colour_map: str = ""

    def scales_for(self, figure: Figure) -> list[Scale]:
        return [
            self.scales[at][1] if self.scales[at:] and self.scales[at][0] == axis.label else Scale()
            for at, axis in enumerate(axes_of(figure))
        ]

    def on(self, figure: Figure) -> Figure:
        if self == Look():
            return figure
        scales, axes = self.scales_for(figure), axes_of(figure)

        def set_(at: int, *values: Array) -> tuple[Span, bool]:
            log = scales[at].log if axes[at].may_change_scale else None
            return scales[at]._replace(log=log).over(axes[at].span, axes[at].log, [*values])

        if isinstance(figure, Chart):
            x, log_x = set_(0, *(series.x for series in figure.series))
            y, log_y = set_(1, *(series.y for series in figure.series))
            return replace(figure, x_range=x, y_range=y, log_x=log_x, log_y=log_y)
        if isinstance(figure, Picture):
            levels, log = set_(2, figure.values)
            colours, limits = self.colour_map or figure.colours, (set_(0)[0], set_(1)[0])
            return replace(figure, levels=levels, log=log, colour_map=colours, limits=limits)
        return replace(figure, value_range=set_(0)[0]) if isinstance(figure, Bars) else figure
