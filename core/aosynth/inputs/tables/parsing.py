"""Tables of numbers as people save them: any separator, decimal mark, title or comment."""

import csv
import math
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from aosynth.design.schema.fields import show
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
_UNIT = re.compile(
    r"[kcm]?m|ft|feet|(?:kilo)?met(?:er|re)s|%|(?:[kc]?m|ft|mi) ?/ ?[sh]|mph|kph|kts?|knots?"
    r"|deg(?:rees)?|°|m?rad|hpa|m\^?.?-?[12]/3.?"
)
_NO_VALUE = re.compile(r"(?i)[-–—]*|nan|#?n/?a|null|none")
_LINES_TO_SNIFF = 200

Test = Callable[[str], bool]


def _is_profile_unit(cell: str) -> bool:
    return len(cell) < 12 and bool(_UNIT.fullmatch(cell))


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

    def name(self, place: int) -> str:
        return self.header[place] if place < len(self.header) else ""

    def column(self, place: int) -> list[str]:
        return [row[place] if place < len(row) else "" for row in self.rows]

    def is_empty(self, place: int) -> bool:
        """A column with no value at all counts as absent."""
        return all(_NO_VALUE.fullmatch(cell) for cell in self.column(place))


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
    return numbers >= 2 and 2 * numbers >= sum(not _NO_VALUE.fullmatch(cell) for cell in cells)


def _without_remark(line: str) -> str:
    return re.sub(rf"\s+(?!{_BROKEN})(?:#|//).*", "", line)


def _splits(line: str, separator: str) -> list[list[str]]:
    """Ways to read a line above the data, likeliest first. It may be a comment."""
    if mark := _COMMENT.match(line):
        line = '"' * ('"' in mark[0]) + line[mark.end() :]
    splits = [_cells(line, candidate) for candidate in (separator, *_SEPARATORS)]
    splits.insert(1, [_tidy(cell) for cell in re.split(r"\s{2,}", line.strip())])
    return splits


def _units_in(line: str, separator: str, is_unit: Test) -> list[str]:
    """The cells of a line that holds nothing but units."""
    cells = _splits(line, separator)[0]
    if separator == " ":
        cells = [part for cell in cells for part in cell.split()]
    cells = [cell[1:-1] if cell[:1] + cell[-1:] in ("[]", "()") else cell for cell in cells]
    known = [is_unit(cell.lower()) for cell in cells if cell.strip("-")]
    return cells if known and 2 * sum(known) >= len(known) and max(map(len, cells)) < 18 else []


def _header(
    above: list[str],
    separator: str,
    rows: list[list[str]],
    names_columns: Callable[[list[str]], bool],
    is_unit: Test,
) -> list[str]:
    """The nearest line above the data that names columns, joined with any units under it."""
    width = len(rows[0])
    units: list[str] = []
    # R and pandas number the rows, and give that column no name.
    numbered = len(rows) > 1 and [row[0] for row in rows[:3]] in (
        list("012")[: len(rows)],
        list("123")[: len(rows)],
    )
    for line in reversed(above):
        splits = _splits(line, separator)
        fitting = [cells for cells in splits if len(cells) == width]
        fitting += [["", *splits[0]]] * (numbered and len(splits[0]) == width - 1)
        # Spaces may also part the words of one name, so only then must the count agree.
        fitting += [splits[0]] * (separator != " " and bool(splits[0]))
        if (
            not units
            and (units := _units_in(line, separator, is_unit))
            and not any(map(_is_named, units))
        ):
            continue
        for cells in fitting:
            if names_columns(cells) and not _NUMBER.fullmatch(cells[0]):
                return _with_units(cells, [] if units == cells else units, separator, above)
    return units if units and names_columns(units) else []


def _is_named(cell: str) -> bool:
    return cell.lower() in ("height", "altitude", "radius", "h", "z", "r")


def _with_units(names: list[str], units: list[str], separator: str, above: list[str]) -> list[str]:
    if units and separator == " " and len(units) != len(names):
        raise DesignError(
            f"The line of units has {len(units)} for {len(names)} columns: "
            "write - for a column that has none."
        )
    # An ECSV file gives its units in comments.
    stated = dict(re.findall(r"\{name: '?([^,']+)'?, unit: '?([^,']+)", "\n".join(above)))
    padded = (
        unit.strip("-") or stated.get(name)
        for name, unit in zip(names, units + [""] * len(names), strict=False)
    )
    return [f"{name} [{unit}]" if unit else name for name, unit in zip(names, padded, strict=True)]


def parse_table(
    text: str, names_columns: Callable[[list[str]], bool], is_unit: Test = _is_profile_unit
) -> RawTable:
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
        above, rows = lines[: split[place][0] - 1][-100:], [cells for _, cells in split[place:][:3]]
        if header := _header(above, separator, rows, names_columns, is_unit):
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
    return bool(re.match(r"(?:totals?|sum|mean|average|median)\b", first)) or not any(numeric)


def _decimal_marks(table: RawTable) -> set[str]:
    """Those that the table's numbers prove to be in use."""
    marks = {"."} if table.separator in (",", "") else set()
    for cell in (cell for row in table.rows for cell in row if _NUMBER.fullmatch(cell)):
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
                if _NUMBER.fullmatch(cell)
                else math.nan
            )
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise DesignError(f"{where} is {'not a number' if cell else 'empty'}.")
        found.append(value)
    return found
