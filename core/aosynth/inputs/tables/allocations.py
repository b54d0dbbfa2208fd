"""Allocations, as they are pasted from a spreadsheet: a name and an rms in each row."""

import re

from aosynth.design.schema.fields import show
from aosynth.design.typed import as_number
from aosynth.errors import DesignError
from aosynth.inputs.tables.cells import cells_of

_IN_MICRONS = re.compile(r"(?i)[µμ]m|\bum\b|micron")
_TOTAL = re.compile(r"(?i)(?:sub-?|grand )?total\b|(?:rss|sum)$")


def _cells(line: str, separator: str) -> list[str]:
    if separator:
        return [cell for cell in cells_of(line, separator) if cell]
    parts = re.fullmatch(r"\s*(.*?)\s+([-+]?[\d.]+(?:\s*[a-zµμ]+)?)\s*", line)
    return list(parts.groups()) if parts else [line.strip()]


def allocations_in(text: str) -> list[tuple[str, float]]:
    """The rms is the first number after the name. A header and a total are passed over."""
    separator = next((mark for mark in "\t;," if mark in text), "")
    found, unit = list[tuple[str, float]](), "nm"
    for row, line in enumerate(text.splitlines(), 1):
        cells = _cells(line, separator) if line.strip() else []
        if len(cells) > 2 and re.fullmatch(r"[\d.]+", cells[0]):  # The rows are numbered.
            del cells[0]
        if not cells or _TOTAL.match(cells[0]):
            continue
        has_unit = [
            (cell, "nm" if re.search(r"\d\s*[a-zµμ]+$", cell) else unit) for cell in cells[1:]
        ]
        numbers = [
            as_number(cell if own == "nm" else f"{cell} {own}", "nm") for cell, own in has_unit
        ]
        if (nm := next((each for each in numbers if isinstance(each, float)), None)) is not None:
            found.append((cells[0], nm))
        elif found or any(re.match(r"[-+.\d]", cell) for cell in cells[1:]):
            raise DesignError(
                f"Row {row}, {show(line.strip())}, has no clear number after its name."
            )
        elif _IN_MICRONS.search(line):
            unit = "um"
    if not found:
        raise DesignError("There is nothing to paste: copy rows of a name and its rms in nm.")
    return found
