"""Open a long table, as an archive, a monitor or a spreadsheet saves it."""

import contextlib
import csv
import gzip
import io
import itertools
import operator
import os
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from aosynth.errors import DesignError
from aosynth.inputs.files import cause_of, encodings_of, read_start
from aosynth.inputs.tables.cells import COMMENT, NUMBER, SEPARATORS, tidy
from aosynth.inputs.tables.long_table import (
    ROWS_AT_ONCE,
    LongTable,
    TablePart,
    in_memory,
    is_gap,
    name_and_unit,
)
from aosynth.paths import on_disk

# Whether a column's name is one that the reader knows.
Knows = Callable[[str], object]

MOST_BYTES = 500 * 10**6
_BYTES_TO_SNIFF, _LINES_TO_SNIFF, _ROWS_TO_SNIFF = 2**20, 2000, 30
_FEW_ROWS = 200
_GZIP = b"\x1f\x8b"
_ASIDE = re.compile(r"(?i)(?:totals?|sum|mean|average|median)\b|sep=")
_UNITS = re.compile(
    r"""(?i)---|^[\s,;]*-[-\s,;]*$|["%]|\b(?:deg|mag|mas|arcsec|[mck]?m|m?s|h|hms|yr)\b"""
)
_ECSV_UNIT = re.compile(r"name: '?([^,'\n]+)'?,?\s*#?\s*unit: '?([^,'}\n]+)")


class _Layout(NamedTuple):
    separator: str
    headings: list[str]
    first_line: int
    """From 0: the one after the header."""


def _bytes(path: Path) -> Any:
    return (gzip.open if read_start(path, 2) == _GZIP else open)(on_disk(path), "rb")


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, csv.Error) as failure:
        cause = cause_of(failure) if isinstance(failure, OSError) else failure
        raise DesignError(f"Cannot read {path}: {cause}.") from None


def _encoding(start: bytes) -> str:
    for encoding in encodings_of(start):
        with contextlib.suppress(UnicodeDecodeError):
            start[: -4 if len(start) == _BYTES_TO_SNIFF else None].decode(encoding)
            return encoding
    return "utf-8"


def _split(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _headings(line: str, separator: str) -> list[str]:
    mark = COMMENT.match(line)
    line = '"' * ('"' in mark[0]) + line[mark.end() :] if mark else line
    if separator == " ":  # A unit in brackets belongs to the name before it.
        return [tidy(cell) for cell in re.findall(r'"[^"]*"|\S+(?:\s+[(\[]\S*[)\]])?', line)]
    return [tidy(cell) for cell in next(_split([line], separator), [])]


def _is_row(cells: Sequence[str]) -> bool:
    """Rather than units, a rule, a repeated header or a footnote."""
    return any(re.match(r"\s*[-+−]?[.,]?\d", cell) for cell in cells)


def _is_named_row(cells: Sequence[str]) -> bool:
    """A quick test that spares most rows the slow ones."""
    return cells[0][:1].isalpha() and cells[-1][:1].isdigit() and not _ASIDE.match(cells[0])


def _layout(lines: list[str], knows: Knows, wanted: str) -> _Layout:
    """The header is the line that names most, for a separator that parts the rows alike."""
    scored = []
    for (at, line), separator in itertools.product(enumerate(lines), SEPARATORS):
        headings = _headings(line[:100_000], separator)
        if not (known := sum(bool(knows(name_and_unit(each)[0])) for each in headings)):
            continue
        later = (each for each in lines[at + 1 :] if each.strip() and not COMMENT.match(each))
        rows = list(_split(itertools.islice(later, _ROWS_TO_SNIFF), separator))
        width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
        filled = len(headings) - len([*itertools.takewhile(operator.not_, headings[::-1])])
        fits = filled <= width <= len(headings) + (separator != " ")
        rank = (fits, not COMMENT.match(line), known, len(headings), at)
        scored.append((rank, _Layout(separator, headings, at + 1)))
    if not scored:
        raise DesignError(wanted)
    # A comment may be the header, but only if no plain line fits as well.
    return max(scored, key=lambda each: (each[0][0], each[0][2] > 1, *each[0][1:]))[1]


def _text_table(path: Path, start: bytes, knows: Knows, wanted: str) -> LongTable:
    encoding = _encoding(start)
    text = start.decode(encoding, "replace").lstrip("\ufeff")
    if "\0" in text.rstrip("\0"):
        raise DesignError("This is not a text file, a FITS table or a VOTable.")
    lines = re.split(r"\r\n|\r|\n", text)[:_LINES_TO_SNIFF]
    separator, headings, first = _layout(lines, knows, wanted)
    names, units = map(list, zip(*map(name_and_unit, headings), strict=True))
    stated = dict(_ECSV_UNIT.findall("\n".join(lines[:first])))
    units = [unit or stated.get(name, "") for name, unit in zip(names, units, strict=True)]
    for line in lines[first : first + 2]:  # Units, or a rule
        cells = _headings(line, separator)
        has_numbers = any(NUMBER.fullmatch(cell) for cell in cells)
        is_worded = any(re.search(r"[^\W\d]|%", cell) and not is_gap(cell) for cell in cells)
        if len(cells) != len(names) or has_numbers or not re.search(_UNITS, line):
            break
        if is_worded:
            units = [own or cell.strip("[]()-") for own, cell in zip(units, cells, strict=True)]
        first += 1
    sample = [cell for row in _split(lines[first:][:200], separator) for cell in row]
    marks = {mark for cell in sample if NUMBER.fullmatch(cell) for mark in ".," if mark in cell}
    is_plainly_decimal = any(
        re.fullmatch(r"-?(?:0,\d+|\d+,(?:\d\d?|\d{4,}))(?:[eE].*)?", c) for c in sample
    )

    def read(places: Sequence[int]) -> Iterator[TablePart]:
        with _reading(path), io.TextIOWrapper(_bytes(path), encoding, "replace") as stream:
            rows = _rows(_split(itertools.islice(stream, first, None), separator), first, headings)
            while (part := _next_part(rows, places)).rows:
                yield part

    return LongTable(
        tuple(names),
        tuple(units),
        read,
        "Line",
        is_plainly_decimal or (marks == {","} and separator == ";"),
    )


def _next_part(rows: Iterator[list[Any]], places: Sequence[int]) -> TablePart:
    """Rows are turned into columns a few at a time: holding many wakes the garbage collector."""
    columns: dict[int, list[Any]] = {place: [] for place in (*places, -1)}
    for _ in range(ROWS_AT_ONCE // _FEW_ROWS):
        if turned := list(zip(*itertools.islice(rows, _FEW_ROWS), strict=True)):
            for place, column in columns.items():
                column += turned[place]
    return TablePart(columns.pop(-1), columns)


def _rows(reader: Any, skipped: int, headings: list[str]) -> Iterator[list[Any]]:
    """Each one's cells, and then its line's number."""
    width = len(headings)
    for row in reader:
        if len(row) != width or not (row[0][:1].isdigit() or _is_named_row(row)):
            if not any(row) or COMMENT.match(row[0]) or _ASIDE.match(row[0]) or row[0] == "\x1a":
                continue
            is_header = [*map(tidy, row)] == headings
            if is_header or (
                (not _is_row(row) and sum(map(bool, row)) < min(width, 2))
                or (set("".join(row)) <= set("-= ") and "---" in row[0])
            ):
                continue
            if any(row[width:]) or (len(row) < width and reader.dialect.delimiter == " "):
                raise DesignError(
                    f"Line {skipped + reader.line_num} has {len(row)} cells, for {width} columns."
                )
            row += [""] * (width - len(row))
        row[width:] = [skipped + reader.line_num]
        yield row


def _by_astropy(path: Path, kind: str) -> LongTable:
    from astropy.table import Table  # Slow to import

    options: dict[str, Any] = {"use_names_over_ids": True} if kind == "votable" else {}
    with warnings.catch_warnings(), _bytes(path) as stream:
        warnings.simplefilter("ignore")  # Archives bend the standards in harmless ways.
        try:
            source = stream.read().decode("utf-8", "replace") if "ascii" in kind else stream
            return in_memory(Table.read(source, format=kind, **options))
        except Exception as failure:  # astropy raises many kinds for a damaged file.
            raise DesignError(f"It holds no table that can be read ({failure}).") from None


def open_table(source: Any, knows: Knows, wanted: str) -> LongTable:
    """From a path, or from a table in memory. `wanted` is the complaint if no name is known."""
    if not isinstance(source, str | os.PathLike):
        return in_memory(source)
    path = Path(source)
    read_start(path, 1)
    with _reading(path), _bytes(path) as stream:
        start = stream.read(_BYTES_TO_SNIFF)
        if stream.seek(MOST_BYTES) == MOST_BYTES and stream.read(1):
            raise DesignError(
                f"It is too large: the limit for a table is {MOST_BYTES // 10**6} MB."
            )
    if start.startswith(b"SIMPLE  ="):
        return _by_astropy(path, "fits")
    if b"<VOTABLE" in start[:4000]:
        return _by_astropy(path, "votable")
    if re.match(rb"(?:\\.*\n|\s*\n)*\|.*\|\s*\n\|\s*(?:double|char|long|int|real|float)", start):
        return _by_astropy(path, "ascii.ipac")
    if start.startswith(b"PK"):
        raise DesignError("This is a spreadsheet, or an archive of files: save the table as CSV.")
    return _text_table(path, start, knows, wanted)
