"""Find the line that names a table's columns, and any line of units under it."""

import re
from collections.abc import Callable
from typing import NamedTuple

from aosynth.errors import DesignError
from aosynth.inputs.tables.cells import COMMENT, NUMBER, SEPARATORS, cells_of, tidy, without_remark
from aosynth.inputs.tables.uncertainty import is_uncertainty
from aosynth.inputs.tables.units.grammar import UnitKind, parse_unit
from aosynth.inputs.tables.units.mentions import mentions_in

HeaderTest = Callable[[list[str]], bool]

_LINES_TO_SEARCH = 100
_FACTOR = re.compile(r"(?i)1(?:\.0*)?|[\d.]+e[-+]?\d+|0\.0*1")
_SENTENCE = re.compile(r"(?i)\s(?:in|is|are)\s|units?\b|:")
_NO_NAME = re.compile(r"(?i)in|is|are|=|units?:.*|.*:")
# Neighbours that make one name, where spaces part both the words and the columns.
_ONE_NAME = re.compile(
    r"(?i)wind (?:speed|vel|dir).*|outer scale.*|layer (?:height|alt|thick).*|.* in|in .*"
    r"|cn2 (?:dh|frac|weight).*|(?:psd|asd) (?:[xy]|tip|tilt)\b.*|(?:[xy]|tip|tilt) [pa]sd.*"
    r"|\S+-sided .*|(?:relative|fractional|angular|radial|surface) .*"
)


class TableHeader(NamedTuple):
    names: tuple[str, ...] = ()
    """Each with its entry from the line of units, in brackets."""
    lines: tuple[int, ...] = ()
    """The numbers of the lines that it came from."""


def _bare(cell: str) -> str:
    return cell[1:-1] if re.fullmatch(r"\[[^\[]*\]|\([^(]*(?:\(.*\).*)?\)", cell) else cell


def _is_unit(cell: str) -> bool:
    unit = parse_unit(_bare(cell))
    is_amount = re.match(r"[\d.,]+\s*(?:$|%|[a-df-wyz])", cell, re.IGNORECASE)
    return unit is not None and unit.kind != UnitKind.TIME and not (is_amount and unit.factor != 1)


def is_units_row(cells: list[str]) -> bool:
    """Mostly units. A number may stand among them only as a factor."""
    numbers = [cell for cell in cells if NUMBER.fullmatch(cell)]
    words = [cell for cell in cells if cell.strip("-") and cell not in numbers]
    if not words or not all(map(_FACTOR.fullmatch, numbers)):
        return False
    return 2 * sum(map(_is_unit, words)) >= len(words)


def _joined(words: list[str], width: int) -> list[str]:
    """Fewer names than words. An uncertainty joins the name before it only if it must."""
    names: list[str] = []
    for word in words:
        is_unit = any(each.start == 0 for each in mentions_in(word))
        if names and (is_unit or _ONE_NAME.fullmatch(f"{names[-1].split()[-1]} {word}")):
            names[-1] += f" {word}"
        else:
            names.append(word)
    if len(names) > width:
        for place in range(len(names) - 1, 0, -1):
            if is_uncertainty(names[place].split()[0]):
                names[place - 1] += f" {names.pop(place)}"
    return names


def _uncommented(line: str) -> str:
    if mark := COMMENT.match(line):
        line = '"' * ('"' in mark[0]) + line[mark.end() :]
    return without_remark(line)


def _candidates(line: str, separator: str, rows: list[list[str]]) -> list[list[str]]:
    """Ways to read a line as the names of these rows' columns, likeliest first."""
    own, width = cells_of(line, separator), len(rows[0])
    others = [
        [tidy(cell) for cell in re.split(r"\s{2,}", line.strip())],
        *(cells_of(line, other) for other in SEPARATORS),
        _joined([word for word in cells_of(line, " ") if word], width),
    ]
    # An empty last column leaves the rows shorter than their header, which is no reason to resplit.
    is_parted = separator != " " and len(own) > width
    fitting = [cells for cells in [own, *others * (not is_parted)] if len(cells) == width]
    fitting = [cells for cells in fitting if not any(map(_NO_NAME.fullmatch, cells))]
    # R and pandas number the rows, and give that column no name.
    counts = (list("012")[: len(rows)], list("123")[: len(rows)])
    if len(rows) > 1 and [row[0] for row in rows] in counts and len(own) == width - 1:
        fitting.append(["", *own])
    # Spaces may also part the words of one name, so only then must the count agree.
    return fitting + [own] * (separator != " " and bool(own))


def _unit_cells(line: str, separator: str, width: int) -> list[str]:
    cells = cells_of(line, separator)
    if separator == " ":
        cells = [part for cell in cells for part in re.split(r"(?<=[)\]])\s+(?=[(\[])", cell)]
        wide = [tidy(cell) for cell in re.split(r"\s{2,}|\t", line.strip())]
        parts = [part for cell in cells for part in cell.split()]
        return next((each for each in (cells, wide, parts) if len(each) == width), cells)
    return cells


def _with_units(names: list[str], rows: list[list[str]], separator: str) -> list[str]:
    for units in rows:
        if separator == " " and len(units) != len(names):
            raise DesignError(
                f"The line of units has {len(units)} for {len(names)} columns: "
                "write - for a column that has none."
            )
        padded = [_bare(unit) if unit.strip("-=") else "" for unit in units] + [""] * len(names)
        names = [
            f"{name} [{unit}]" if unit else name for name, unit in zip(names, padded, strict=False)
        ]
    return names


def _ecsv_units(names: list[str], above: list[str]) -> tuple[list[str], list[int]]:
    """An ECSV file gives its units in comments. Also the numbers of those lines."""
    stated, lines = {}, []
    for number, line in enumerate(above, start=1):
        if found := re.search(r"\{name: '?([^,']+)'?, unit: '?([^,'}]+)", line):
            stated[found[1]] = found[2]
            lines.append(number)
    return [stated.get(name, "") for name in names], lines


def header_in(
    above: list[str], separator: str, rows: list[list[str]], names_columns: HeaderTest
) -> TableHeader:
    """The nearest line above the data that names columns, joined with any units under it."""
    # "# frequency in kHz, PSD in mas²/Hz" is the header only if there is no other.
    terse = ["" if COMMENT.match(line) and _SENTENCE.search(line) else line for line in above]
    found = _nearest_header(terse, separator, rows, names_columns)
    if not found.names:
        found = _nearest_header(above, separator, rows, names_columns)
    units, lines = _ecsv_units(list(found.names), above)
    names = _with_units(list(found.names), [units], separator)
    return TableHeader(tuple(names), (*found.lines, *lines * bool(names)))


def _nearest_header(
    above: list[str], separator: str, rows: list[list[str]], names_columns: HeaderTest
) -> TableHeader:
    width, units = len(rows[0]), dict[int, list[str]]()
    beneath: dict[int, list[str]] = {}
    for number in range(len(above), max(len(above) - _LINES_TO_SEARCH, 0), -1):
        is_comment, line = COMMENT.match(above[number - 1]), _uncommented(above[number - 1])
        cells = _unit_cells(line, separator, width)
        is_named = any(not _is_unit(cell) and names_columns([cell, cell]) for cell in cells)
        if is_units_row(cells) and (len(cells) > 1 or not is_comment) and not (units and is_named):
            units[number] = cells
            continue
        for names in _candidates(line, separator, rows):
            if names_columns(names) and not NUMBER.fullmatch(names[0]):
                under, lines = [*units.values(), *beneath.values()], (number, *units, *beneath)
                return TableHeader(tuple(_with_units(names, under, separator)), lines)
        # Between the names and the numbers, a word for each column is a unit, known or not.
        is_worded = all(not NUMBER.fullmatch(cell) and " " not in cell for cell in cells)
        if is_worded and len(cells) == width and not is_comment:
            beneath[number] = cells
    # With no names, "Hz, mas²/Hz" is a header by itself.
    for number, cells in units.items():
        if names_columns(cells):
            return TableHeader(tuple(cells), (number,))
    for number, cells in units.items():
        if len(cells) == width:
            return TableHeader(tuple(_with_units([""] * width, [cells], separator)), (number,))
    return TableHeader()
