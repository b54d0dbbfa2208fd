"""The four kinds of figure. A `role` names a colour, which the viewer chooses."""

import math
from dataclasses import dataclass
from typing import Literal

from aosynth.design.wording import significant
from aosynth.units import AnyArray, Array

Span = tuple[float, float]
Style = Literal["solid", "dashed", "dotted", "dash-dot", "stems", "bold", "band"]


@dataclass(frozen=True)
class Series:
    name: str
    x: Array
    y: Array
    role: str = "total"
    style: Style = "solid"
    """Stems are separate segments, each from one point to the next, with a dot at the end."""
    pin: str = ""
    """The letter of the pinned design that this is a ghost of."""
    reference: bool = False
    """A yardstick rather than the design's own curve: it leaves no ghost."""
    in_legend: bool = True
    symbol: str = ""
    """If there is one, each point is drawn as this, with no line."""
    sizes: tuple[float, ...] = ()
    """Of each point's symbol, in pixels."""
    is_backdrop: bool = False
    """It is drawn only to guide the eye, so a table of the chart leaves it out."""


@dataclass(frozen=True)
class Gap:
    span: Span
    reason: str


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    x_range: Span
    y_range: Span
    log_x: bool = False
    log_y: bool = False
    marks: tuple[tuple[float, str], ...] = ()
    marks_low: bool = False
    gaps: tuple[Gap, ...] = ()
    legend: bool = True
    square: bool = False
    note: str = ""
    """For every row of a table of this."""
    caption: str = ""
    smooth: bool = False
    """The curves are finely enough sampled to be drawn without corners."""
    sketch: bool = False
    """Its lines are outlines, with no values to read off."""
    grid: bool = False
    x_names: tuple[str, ...] = ()
    """If x counts things that are no numbers, from 0."""
    fits_x: bool = False
    """Whether `x_range` follows the values, and so must grow to hold a ghost's."""
    pin_labels: tuple[tuple[str, str], ...] = ()
    pin_signatures: tuple[tuple[str, str], ...] = ()


def _edges(centres: Array, log: bool) -> Span:
    first, last = (math.log10(end) if log else float(end) for end in centres[[0, -1]])
    half = (last - first) / (len(centres) - 1) / 2 if len(centres) > 1 else 0.5
    return (10 ** (first - half), 10 ** (last + half)) if log else (first - half, last + half)


@dataclass(frozen=True)
class Picture:
    """`values` is indexed [y, x]; `x` and `y` are pixel centres, evenly spaced on their scale."""

    title: str
    x_label: str
    y_label: str
    value_label: str
    values: Array
    x: Array
    y: Array
    levels: Span
    log: bool = False
    log_x: bool = False
    log_y: bool = False
    square: bool = True
    role: str = "total"
    contours: tuple[Series, ...] = ()
    reasons: tuple[tuple[str, ...], ...] = ()
    """[y][x] → why a value is missing."""
    pending: AnyArray | None = None
    """Where `values` only stand in for points that are still to come. None once all are there."""
    note: str = ""
    colour_map: str = ""
    limits: tuple[Span, Span] | None = None
    inset: "Picture | None" = None
    """A closer view, on the same colour scale."""

    @property
    def colours(self) -> str:
        return self.colour_map or ("inferno" if self.log else "viridis")

    @property
    def edges(self) -> tuple[Span, Span]:
        """Of the first and the last pixel, in x and in y."""
        return _edges(self.x, self.log_x), _edges(self.y, self.log_y)

    @property
    def view(self) -> tuple[Span, Span]:
        x, y = self.edges
        return self.limits or ((min(x), max(x)), (min(y), max(y)))

    def at(self, row: int, column: int) -> tuple[float, str]:
        """A value and its note. A stand-in is never given out as a number."""
        if self.pending is not None and self.pending[row, column]:
            return math.nan, "Not computed yet."
        return float(self.values[row, column]), self.reasons[row][column] if self.reasons else ""


@dataclass(frozen=True)
class BarSet:
    name: str
    values: tuple[float, ...]
    roles: tuple[str, ...]
    pin: str = ""


@dataclass(frozen=True)
class Bars:
    title: str
    value_label: str
    labels: tuple[str, ...]
    sets: tuple[BarSet, ...]
    value_range: Span
    number_format: str = ".1f"
    missing: str = ""
    """What to write for a NaN."""
    by_design: bool = False
    """Whether each design has one colour and an equal bar, rather than each row a colour."""
    pin_labels: tuple[tuple[str, str], ...] = ()
    pin_signatures: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Line:
    label: str
    values: tuple[float | str, ...] = ()
    """With none, it heads the lines under it."""
    role: str = ""
    missing: str = ""
    editable: tuple[int, ...] = ()
    """Columns, of which the label is the first."""
    is_alarming: bool = False
    note: str = ""
    """For a tooltip."""

    @property
    def is_bold(self) -> bool:
        return self.role in ("total", "bold") or not self.values


@dataclass(frozen=True)
class Sheet:
    title: str
    headings: tuple[str, ...]
    formats: tuple[str, ...]
    lines: tuple[Line, ...]
    """A column whose format is "<" holds words, and is aligned left."""

    def texts(self, line: Line) -> list[str]:
        def text(value: float | str, style: str) -> str:
            if isinstance(value, str):
                return value
            if math.isnan(value):
                return line.missing
            shown = (
                significant(value)
                if style in ("", "<")
                else format(value, style.replace(".", "z."))
            )
            return shown.replace("-", "−")

        return [line.label, *map(text, line.values, self.formats)]


Figure = Chart | Picture | Bars | Sheet
