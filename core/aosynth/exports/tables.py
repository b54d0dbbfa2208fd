"""CSV. The column `design` says what made the numbers."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TextIO

from aosynth.charts.shapes import Bars, Chart, Figure, Sheet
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
        self._signature = cell(" ".join(resolved.signature.split()))
        self._writer.writerow([*map(cell, header), "design", *late])

    def write(self, row: Iterable[object], late: Iterable[object] = ()) -> None:
        self._writer.writerow([*map(cell, row), self._signature, *map(cell, late)])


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


def _rows(figure: Figure) -> Iterator[Sequence[object]]:
    """The header, then the data."""

    def named(name: str, pin: str) -> str:
        return f"{name} (pin {pin})" if pin else name

    if isinstance(figure, Chart):
        yield "curve", figure.x_label, figure.y_label, "note"
        for series in figure.series:
            for x, y in zip(series.x, series.y, strict=True):
                gaps = (g for g in figure.gaps if min(g.span) <= x <= max(g.span) and math.isnan(y))
                yield (
                    named(series.name, series.pin),
                    x,
                    y,
                    next((g.reason for g in gaps), figure.note),
                )
    elif isinstance(figure, Bars):
        yield (
            "row",
            *(f"{named(bars.name, bars.pin)}: {figure.value_label}" for bars in figure.sets),
        )
        yield from zip(figure.labels, *(bars.values for bars in figure.sets), strict=True)
    elif isinstance(figure, Sheet):
        yield figure.headings
        whole = ""
        for line in figure.lines:
            whole = whole if line.is_part else line.label
            yield f"{whole}: {line.label.lower()}" if line.is_part else whole, *line.values
    else:
        yield figure.x_label, figure.y_label, figure.value_label, "note"
        for row, y in enumerate(figure.y):
            for column, x in enumerate(figure.x):
                value, note = figure.at(row, column)
                yield x, y, value, note or figure.note


def figure_csv(figure: Figure, resolved: Resolved, separator: str = ",") -> str:
    text, rows = io.StringIO(), _rows(figure)
    writer = CsvWriter(text, map(str, next(rows)), resolved, separator=separator)
    for row in rows:
        writer.write(row)
    return text.getvalue()
