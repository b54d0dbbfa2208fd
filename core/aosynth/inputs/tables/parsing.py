"""Tables of numbers as people save them: any separator, decimal mark, title or comment."""

import math
import re
from typing import NamedTuple

from aosynth.design.schema.fields import show
from aosynth.errors import DesignError
from aosynth.inputs.tables.cells import (
    BROKEN,
    COMMENT,
    NO_VALUE,
    NUMBER,
    SEPARATORS,
    cells_of,
    without_remark,
)
from aosynth.inputs.tables.header import HeaderTest, TableHeader, header_in, is_units_row
from aosynth.inputs.tables.units.grammar import parse_unit

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_LINES_TO_SNIFF = 200
MOST_ROWS, _LONGEST_LINE = 100_000, 10_000


class RawTable(NamedTuple):
    header: tuple[str, ...]
    """Empty if the columns have no names."""
    rows: tuple[tuple[str, ...], ...]
    lines: tuple[int, ...]
    """Each row's line in the file."""
    separator: str = ""
    remarks: tuple[str, ...] = ()
    """The words around the numbers: titles, comments and footnotes."""

    @property
    def width(self) -> int:
        return max(len(self.header), *map(len, self.rows), 0)

    def name(self, place: int) -> str:
        return self.header[place] if place < len(self.header) else ""

    def column(self, place: int) -> list[str]:
        return [row[place] if place < len(row) else "" for row in self.rows]

    def is_empty(self, place: int) -> bool:
        """A column with no value at all counts as absent."""
        return all(NO_VALUE.fullmatch(cell) for cell in self.column(place))

    @property
    def filled(self) -> list[int]:
        return [place for place in range(self.width) if not self.is_empty(place)]


def _is_data(cells: list[str]) -> bool:
    """Mostly numbers: a row may also have a name, or a remark."""
    numbers = sum(bool(NUMBER.fullmatch(cell)) for cell in cells)
    filled = sum(not NO_VALUE.fullmatch(cell) for cell in cells)
    return numbers >= 2 and 2 * numbers >= filled and not is_units_row(cells)


def _remarks(
    lines: list[str], header: TableHeader, rows: dict[int, tuple[str, ...]]
) -> tuple[str, ...]:
    """`rows` are by their line's number, as are those of the header."""
    remarks = [
        line[len(without_remark(line)) :] if number in rows or number in header.lines else line
        for number, line in enumerate(lines, start=1)
    ]
    # A column may hold nothing but another's unit.
    for column in zip(*rows.values(), strict=False):
        if not any(map(NUMBER.fullmatch, column)) and all(map(parse_unit, column)):
            remarks += (f"unit: {unit}" for unit in sorted(set(column)))
    worded = (line.strip() for line in remarks if re.search(r"[^\W\deE]", line))
    return tuple(dict.fromkeys(worded))


def parse_table(text: str, names_columns: HeaderTest) -> RawTable:
    """`names_columns` tells a header from a title."""
    lines = text.splitlines()
    content = [
        (number, without_remark(line))
        for number, line in enumerate(lines, start=1)
        if line.strip() and not COMMENT.match(line)
    ]
    if len(content) > MOST_ROWS or any(len(line) > _LONGEST_LINE for line in lines):
        raise DesignError(
            f"The table is too large: the limits are {MOST_ROWS:,} rows "
            f"of {_LONGEST_LINE:,} letters."
        )
    sample = [line[:2000] for _, line in content[:_LINES_TO_SNIFF]]
    separator = max(
        SEPARATORS, key=lambda sep: sum(_is_data(cells_of(line, sep)) for line in sample)
    )
    split = [(number, cells) for number, line in content if (cells := cells_of(line, separator))]
    data = [place for place, (_, cells) in enumerate(split) if _is_data(cells)]
    if not data:
        raise DesignError("No rows of numbers were found: a row needs two or more, without units.")
    # A title may hold numbers too, so look for the header above each of the first few rows.
    start, header = data[0], TableHeader()
    for place in data[:3]:
        above, rows = lines[: split[place][0] - 1], [cells for _, cells in split[place:][:3]]
        if (header := header_in(above, separator, rows, names_columns)).names:
            start = place
            break
    # A first row with a broken number is still a row, and must not pass for a title.
    while start and split[start - 1][0] > max(header.lines, default=0):
        cells = split[start - 1][1]
        is_like_a_row = len(cells) == len(split[start][1]) or NUMBER.fullmatch(cells[0])
        if not (is_like_a_row and any(map(NUMBER.fullmatch, cells))):
            break
        start -= 1
    kept = {number: tuple(cells) for number, cells in split[start:] if not _is_aside(cells)}
    return RawTable(
        header.names, tuple(kept.values()), tuple(kept), separator, _remarks(lines, header, kept)
    )


def _is_aside(cells: list[str]) -> bool:
    """A total, a repeated header or a footnote."""
    first = next(cell for cell in cells if cell).lower()
    numeric = (NUMBER.fullmatch(cell) or re.fullmatch(f"{BROKEN}|(?i:nan)", cell) for cell in cells)
    return bool(re.match(r"(?:totals?|sum|mean|average|median)\b", first)) or not any(numeric)


def _decimal_marks(table: RawTable) -> set[str]:
    """Those that the table's numbers prove to be in use."""
    marks = {"."} if table.separator in (",", "") else set()
    for cell in (cell for row in table.rows for cell in row if NUMBER.fullmatch(cell)):
        grouped = _GROUPED.fullmatch(cell.rstrip("% "))
        marks |= {grouped[2]} - {None} if grouped else set(cell) & {".", ","}
    return marks


def numbers_in(table: RawTable, column: int) -> list[float]:
    marks = _decimal_marks(table)
    name = table.name(column) or f"column {column + 1}"
    found = []
    for line, cell in zip(table.lines, table.column(column), strict=True):
        text, where = cell.rstrip("% "), f"Line {line}: {show(cell)} under {show(name)}"
        if grouped := _GROUPED.fullmatch(text):
            mark = grouped[1]
            plain = mark in "' " or grouped[2] or text.count(mark) > 1
            if plain or marks == {".", ","} - {mark}:
                text = text.replace(mark, "")
            elif marks != {mark} and (marks or mark == "," or table.separator):
                raise DesignError(
                    f"{where} is ambiguous: “{mark}” could mark decimals or thousands. "
                    "Write it without a thousands separator, or with a fourth decimal."
                )
        try:
            value = (
                float(text.lower().replace(",", ".").replace("d", "e"))
                if NUMBER.fullmatch(cell)
                else math.nan
            )
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise DesignError(f"{where} is {'not a number' if cell else 'empty'}.")
        found.append(value)
    return found
