"""What maps of two parameters share: stand-ins for unfinished points, levels and contours."""

import math

import numpy as np
from contourpy import contour_generator

from aosynth.charts.scales import round_up
from aosynth.charts.shapes import (
    Series,
    Span,
)
from aosynth.studies.sweep.table import Table
from aosynth.units import AnyArray, Array


def filled(table: Table, name: str) -> AnyArray:
    """A column of a 2-D table, each point not yet done taking the value of a coarser one."""
    values, done = table[name].copy(), table.done.copy()
    rows, columns = np.indices(done.shape)
    for power in range(1, max(done.shape).bit_length() + 1):
        coarser = (rows >> power << power, columns >> power << power)
        usable = ~done & table.done[coarser]
        values[usable], done[usable] = table[name][coarser][usable], True
    return values


def contours(values: Array, x: Array, y: Array, levels: Span) -> tuple[Series, ...]:
    low, high = levels
    decade = 10.0 ** math.floor(math.log10((high - low) / 8))
    step = next(m * decade for m in (1, 2, 5, 10) if (high - low) / (m * decade) <= 10.5)
    generator = contour_generator(x, y, np.ma.masked_invalid(values), line_type="Separate")
    return tuple(
        Series(f"{level:.6g}", line[:, 0], line[:, 1])
        for level in step * np.arange(math.floor(low / step) + 1, math.ceil(high / step))
        for line in map(np.asarray, generator.lines(level))
    )


def levels_of(values: Array, unbounded: bool = False) -> Span:
    known = values[np.isfinite(values)]
    if not known.size:
        return 0.0, 1.0
    low, high = float(known.min()), float(known.max())
    # Near the limit of stability a few points may be huge, and would wash out all the rest.
    usual = float(np.percentile(known, 90))
    if unbounded and high - low > 3 * (usual - low):
        high = low + 1.5 * (usual - low)
    step = round_up(max(high - low, 0.01 * abs(high)) / 10)
    bottom = step * math.floor(low / step)
    return bottom, max(step * math.ceil(high / step), bottom + step)
