"""CSV. The column `design` says what made the numbers."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TextIO

from aosynth.charts.shapes import Bars, Chart, Figure, Picture, Sheet
from aosynth.inputs.links import Resolved


def cell(value: object) -> str:
    """An empty cell for NaN, and text that a spreadsheet will not take for a formula."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    number = float(value)  # type: ignore[arg-type]
    return "" if math.isnan(number) else f"{number:.12g}"


class CsvWriter:
    """Each row goes out in one write, so that an interruption cannot leave half of it."""

    def __init__(
        self,
        stream: TextIO,
        header: Iterable[str],
        resolved: Resolved,
        late: Iterable[str] = (),
        separator: str = ",",
    ) -> None:
        self._writer = csv.writer(stream, delimiter=separator, lineterminator="\n")
        self._signature = resolved.signature
        self._writer.writerow([*map(cell, header), "design", *late])

    def write(
        self, row: Iterable[object], late: Iterable[object] = (), signature: str = ""
    ) -> None:
        """`signature` is for a row that another design made."""
        design = cell(" ".join((signature or self._signature).split()))
        self._writer.writerow([*map(cell, row), design, *map(cell, late)])


def profile_csv(resolved: Resolved) -> str:
    """The layers at zenith, in a form that reads back the same."""
    profile, air = resolved.linked.profile, resolved.linked.atmosphere_of(resolved.design)
    absolute = profile is not None and "atmosphere.seeing_arcsec" in profile.values
    # Weights as small as Cn² would make the reader ask which they are.
    scale = 1 if absolute or max(air.weights) > 1e-6 else 1 / sum(air.weights)
    text = io.StringIO()
    header = ("height_m", "cn2dh" if absolute else "weight", "wind_speed_m_s", "wind_direction_deg")
    writer = CsvWriter(text, header, resolved)
    weights = [scale * weight for weight in air.weights]
    for layer in zip(
        air.heights_m, weights, air.wind_speeds_m_s, air.wind_directions_deg, strict=True
    ):
        writer.write(layer)
    return text.getvalue()


def _named(name: str, pin: str) -> str:
    return f"{name} (pin {pin})" if pin else name


def _chart_rows(chart: Chart) -> Iterator[tuple[Sequence[object], str]]:
    """Each with the signature of its pin, if it has one. A stem's value is its tip."""
    for series in (each for each in chart.series if not each.is_backdrop):
        points = slice(1, None, 2) if series.style == "stems" else slice(None)
        signature = dict(chart.pin_signatures).get(series.pin, "")
        for x, y in zip(series.x[points], series.y[points], strict=True):
            gaps = (g for g in chart.gaps if min(g.span) <= x <= max(g.span) and math.isnan(y))
            note = next((gap.reason for gap in gaps), chart.note)
            where = chart.x_names[round(x)] if chart.x_names else x
            yield (_named(series.name, series.pin), where, y, note), signature


def _rows(figure: Bars | Sheet | Picture) -> Iterator[Sequence[object]]:
    """The header, then the data."""
    if isinstance(figure, Bars):
        # A pin has a column, so its signature goes in the heading.
        pins = {letter: f"{letter}, {signature}" for letter, signature in figure.pin_signatures}
        names = (_named(bars.name, pins.get(bars.pin, "")) for bars in figure.sets)
        yield "row", *(f"{name}: {figure.value_label}" for name in names)
        yield from zip(figure.labels, *(bars.values for bars in figure.sets), strict=True)
    elif isinstance(figure, Sheet):
        yield figure.headings
        blank = [""] * len(figure.formats)
        yield from ((line.label, *(line.values or blank)) for line in figure.lines)
    else:
        yield figure.x_label, figure.y_label, figure.value_label, "note"
        for row, y in enumerate(figure.y):
            for column, x in enumerate(figure.x):
                value, note = figure.at(row, column)
                yield x, y, value, note or figure.note


def figure_csv(figure: Figure, resolved: Resolved, separator: str = ",") -> str:
    if isinstance(figure, Chart):
        header: Sequence[object] = "curve", figure.x_label, figure.y_label, "note"
        rows = _chart_rows(figure)
    else:
        header = next(plain := _rows(figure))
        rows = ((row, "") for row in plain)
    text = io.StringIO()
    writer = CsvWriter(text, map(str, header), resolved, separator=separator)
    for row, signature in rows:
        writer.write(row, signature=signature)
    return text.getvalue()
