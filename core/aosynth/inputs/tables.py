"""Tables of numbers as people save them: any separator, decimal mark, title or comment."""

import csv
import math
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from aosynth.design.fields import show
from aosynth.errors import DesignError

_SEPARATORS = ("\t", ";", ",", "|", " ")
# What a spreadsheet leaves in place of a number. It must not pass for a comment or a footnote.
_BROKEN = r"#(?:N/A|NV|[A-ZÜ/0]+[!?]|#{3,}(?=\s*[,;\t]))"
_COMMENT = re.compile(rf"""\s*"?(?!{_BROKEN})(?:#+|//|!|%(?=\s*[^\W\d]))""")
_NUMBER = re.compile(
    r"[+-]?(?:\d[\d.,]*|[.,]\d+|[1-9]\d{0,2}(?:[' ]\d{3})+(?:[.,]\d+)?)(?:[eEdD][+-]?\d+)? ?%?",
    re.ASCII,
)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_LINES_TO_SNIFF = 200


class RawTable(NamedTuple):
    header: tuple[str, ...]
    """Empty if the columns have no names."""
    rows: tuple[tuple[str, ...], ...]
    lines: tuple[int, ...]
    """Each row's line in the file."""
    separator: str = ""

    @property
    def width(self) -> int:
        return max(len(self.header), *map(len, self.rows), 0)


def _tidy(cell: str) -> str:
    cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'")
    cell = "".join(letter for letter in cell if unicodedata.category(letter) != "Cf")
    return cell.strip().strip("'\"").strip()


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        # A unit in brackets belongs to the name before it.
        cells = re.findall(r'"[^"]*"|[^\s(\[]*(?:\s*[(\[][^)\]]*[)\]])+\S*|\S+', line)
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            cells = [line]
    cells = [_tidy(cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(cells: list[str]) -> bool:
    """Mostly numbers: a row may also have a name, or a remark."""
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
    return numbers >= 2 and 2 * numbers >= sum(map(bool, cells))


def _without_remark(line: str) -> str:
    return re.sub(rf"\s+(?!{_BROKEN})(?:#|//).*", "", line)


def _header(
    above: list[str], separator: str, width: int, names_columns: Callable[[list[str]], bool]
) -> list[str]:
    """The nearest line above the data that names columns, joined with any units under it."""
    units: list[str] = []
    for line in reversed(above):
        line = (
            _COMMENT.sub(lambda mark: '"' * ('"' in mark[0]), line, count=1)
            if _COMMENT.match(line)
            else line
        )
        splits = [_cells(line, candidate) for candidate in (separator, *_SEPARATORS)]
        splits.insert(1, [_tidy(cell) for cell in re.split(r"\s{2,}", line.strip())])
        # Spaces may also part the words of one name, so only then must the count agree.
        fitting = [s for s in splits if len(s) == width] + [splits[0]] * (separator != " ")
        for cells in fitting:
            if names_columns(cells) and not _NUMBER.fullmatch(cells[0]):
                units += [""] * len(cells)
                return [
                    f"{name} [{unit}]" if unit else name
                    for name, unit in zip(cells, units, strict=False)
                ]
        if not units and fitting and any(_is_unit(cell) for cell in fitting[0]):
            units = [cell.strip("[]()") for cell in fitting[0]]
    return []


def _is_unit(cell: str) -> bool:
    return bool(
        re.fullmatch(r"k?m|%|k?m/[sh]|deg|°|rad|m\^?.?-?[12]/3.?", cell.lower().strip("[]()"))
    )


def parse_table(text: str, names_columns: Callable[[list[str]], bool]) -> RawTable:
    """`names_columns` tells a header from a title."""
    lines = text.splitlines()
    content = [
        (number, _without_remark(line))
        for number, line in enumerate(lines, start=1)
        if line.strip() and not _COMMENT.match(line)
    ]
    sample = [line[:2000] for _, line in content[:_LINES_TO_SNIFF]]
    separator = max(
        _SEPARATORS, key=lambda sep: sum(_is_data(_cells(line, sep)) for line in sample)
    )
    if len(content) > 100_000 or any(len(line) > 10_000 for line in lines):
        raise DesignError("The table is too large: the limits are 100,000 rows of 10,000 letters.")
    split = [(number, cells) for number, line in content if (cells := _cells(line, separator))]
    data = [place for place, (_, cells) in enumerate(split) if _is_data(cells)]
    if not data:
        raise DesignError("No rows of numbers were found.")
    # A title may hold numbers too, so look for the header above each of the first few rows.
    start, header = data[0], []
    for place in data[:3]:
        number, cells = split[place]
        if header := _header(lines[: number - 1], separator, len(cells), names_columns):
            start = place
            break
    # A first row with a broken number is still a row, and must not pass for a title.
    while start and any(_NUMBER.fullmatch(cell) for cell in split[start - 1][1]):
        if len(split[start - 1][1]) != len(split[start][1]) and not _NUMBER.fullmatch(
            split[start - 1][1][0]
        ):
            break
        start -= 1
    kept = [(number, tuple(cells)) for number, cells in split[start:] if not _is_aside(cells)]
    return RawTable(
        tuple(header), tuple(row for _, row in kept), tuple(n for n, _ in kept), separator
    )


def _is_aside(cells: list[str]) -> bool:
    """A total, a repeated header or a footnote."""
    first = next(cell for cell in cells if cell).lower()
    numeric = (
        _NUMBER.fullmatch(cell) or re.fullmatch(f"{_BROKEN}|(?i:nan)", cell) for cell in cells
    )
    return first in ("total", "totals", "total:", "sum", "sum:") or not any(numeric)


def _decimal_marks(table: RawTable) -> set[str]:
    """Those that the table's numbers prove to be in use."""
    marks = {"."} if table.separator in (",", "") else set()
    for cell in (cell for row in table.rows for cell in row if _NUMBER.fullmatch(cell)):
        grouped = _GROUPED.fullmatch(cell.rstrip("% "))
        marks |= {grouped[2]} - {None} if grouped else set(cell) & {".", ","}
    return marks


def numbers_in(table: RawTable, column: int) -> list[float]:
    marks = _decimal_marks(table)
    name = table.header[column] if column < len(table.header) else f"column {column + 1}"
    found = []
    for line, row in zip(table.lines, table.rows, strict=True):
        cell = row[column] if column < len(row) else ""
        text, where = cell.rstrip("% "), f"Line {line}: {show(cell)} under {show(name)}"
        if grouped := _GROUPED.fullmatch(text):
            mark = grouped[1]
            plain = mark in "' " or grouped[2] or text.count(mark) > 1
            if plain or marks == {".", ","} - {mark}:
                text = text.replace(mark, "")
            elif marks != {mark} and (marks or mark == "," or table.separator == ";"):
                raise DesignError(
                    f"{where} is ambiguous: “{mark}” could mark decimals or thousands. "
                    "Write it without a thousands separator, or with a fourth decimal."
                )
        try:
            value = (
                float(text.lower().replace(",", ".").replace("d", "e"))
                if _NUMBER.fullmatch(cell)
                else math.nan
            )
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise DesignError(f"{where} is {'not a number' if cell else 'empty'}.")
        found.append(value)
    return found
