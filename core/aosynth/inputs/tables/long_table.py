"""A table that may be too long to hold: of conditions, or of stars. It is read a part at a time."""

import contextlib
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from aosynth.design.schema.fields import show
from aosynth.errors import DesignError
from aosynth.inputs.tables.cells import BROKEN, NO_VALUE, tidy
from aosynth.runtime.pausing import give_way
from aosynth.units import AnyArray, Array

MOST_ROWS, ROWS_AT_ONCE = 10**6, 5000
_GAP = re.compile(rf"{NO_VALUE.pattern}|{BROKEN}|\\n|\?|\.\.\.|masked")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")


class TablePart(NamedTuple):
    rows: Sequence[int]
    """Each row's number, as a message should give it."""
    columns: Mapping[int, Any]
    """By place: a list of texts, or an array."""


class LongTable(NamedTuple):
    names: tuple[str, ...]
    units: tuple[str, ...]
    read: Callable[[Sequence[int]], Iterator[TablePart]]
    """Those columns, from the start."""
    row_word: str = "Row"
    has_decimal_commas: bool = False

    def parts(self, places: Iterable[int]) -> Iterator[TablePart]:
        count = 0
        for part in self.read(sorted(set(places))):
            give_way()
            if (count := count + len(part.rows)) > MOST_ROWS:
                raise DesignError(f"The table is too long: the limit is {MOST_ROWS:,} rows.")
            yield part

    def fault(self, part: TablePart, place: int, at: int, why: str) -> DesignError:
        cell, name = show(str(part.columns[place][at])), show(self.names[place])
        return DesignError(f"{self.row_word} {part.rows[at]}: {cell} under {name} {why}.")

    def _number(self, part: TablePart, place: int, at: int) -> float:
        text = tidy(str(part.columns[place][at])).rstrip("% ")
        if is_gap(text):
            return math.nan
        grouped = _GROUPED.fullmatch(text)
        if grouped and (grouped[1] in "' " or text.count(grouped[1]) > 1 or {".", ","} < {*text}):
            text = text.replace(grouped[1], "")
        elif grouped and grouped[1] == "," and not self.has_decimal_commas:
            raise self.fault(part, place, at, "is ambiguous: “,” could mark decimals or thousands")
        with contextlib.suppress(ValueError):
            return float(re.sub("(?<=[\\d.])[dD]", "e", text).replace(",", "."))
        raise self.fault(part, place, at, "is not a number")

    def numbers(self, part: TablePart, place: int) -> Array:
        """NaN where there is a gap."""
        cells = part.columns[place]
        try:
            has_gaps = isinstance(cells, list) and "" in cells
            values = np.array([cell or "nan" for cell in cells] if has_gaps else cells, float)
        except (ValueError, TypeError):
            values = np.array([self._number(part, place, at) for at in range(len(cells))])
        return np.where(np.isinf(values), math.nan, values)


def is_gap(text: str) -> bool:
    return bool(_GAP.fullmatch(text))


def name_and_unit(heading: str) -> tuple[str, str]:
    """ "Seeing [arcsec]" as its two parts."""
    found = re.fullmatch(r"(.+?)\s*(?:\[(.*)\]|\((.*)\))", heading)
    if not found or re.search(r"\..*\[\d+\]$", heading):  # That is an item of a design's key.
        return heading, ""
    return found[1], found[2] or found[3] or ""


def _plain(column: Any) -> AnyArray:
    """Masked cells become gaps, and a long whole number stays exact."""
    values = np.asarray(getattr(column, "value", column))
    if values.ndim != 1:
        raise DesignError("Each column of a table must have one value in each row.")
    if values.dtype.kind == "S":
        values = np.char.decode(values, "utf-8", "replace")
    if (mask := np.ma.getmaskarray(column) if np.ma.isMaskedArray(column) else None) is None:
        return values
    if values.dtype.kind == "f":
        return np.where(mask, math.nan, values)
    return np.where(mask, "", values.astype(str)) if mask.any() else values


def in_memory(table: Any) -> LongTable:
    """A mapping of columns, an astropy table, a pandas frame, or an array with named fields."""
    fields = getattr(getattr(table, "dtype", None), "names", None)
    try:
        keys = list(fields or table.keys())
        columns = [table[key] for key in keys]
        lengths = {len(column) for column in columns}
    except (AttributeError, TypeError):
        raise DesignError(
            f"{table!r:.60} is neither a path nor a table with named columns."
        ) from None
    if len(lengths) != 1:
        raise DesignError("The table needs columns, all of one length.")
    (length,), headings = lengths, [name_and_unit(str(key)) for key in keys]

    def read(places: Sequence[int]) -> Iterator[TablePart]:
        for start in range(0, length, 20 * ROWS_AT_ONCE):
            stop = min(start + 20 * ROWS_AT_ONCE, length)
            some = {place: _plain(columns[place][start:stop]) for place in places}
            yield TablePart(range(start + 1, stop + 1), some)

    units = (
        str(getattr(c, "unit", "") or "") or own
        for c, (_, own) in zip(columns, headings, strict=True)
    )
    return LongTable(tuple(name for name, _ in headings), tuple(units), read)
