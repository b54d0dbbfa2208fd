"""Columns of numbers in FITS, and the cards that give their units."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from aosynth.errors import DesignError
from aosynth.inputs import fits_files
from aosynth.inputs.files import Readable
from aosynth.inputs.tables.parsing import RawTable
from aosynth.units import AnyArray

# BUNIT is the standard's; the others are in use.
_UNIT_CARDS = ("BUNIT", "UNITS", "UNIT")


def comments_in(header: dict[str, Any]) -> tuple[str, ...]:
    return tuple(header["COMMENT"].splitlines())


def unit_cards(header: dict[str, Any]) -> str:
    """The unit of an image's values, written as a column's name would give it."""
    stated = {key: str(header.get(key) or "").strip() for key in _UNIT_CARDS}
    return " ".join(f"{key} [{unit}]" for key, unit in stated.items() if unit)


def remarks_in(header: dict[str, Any]) -> tuple[str, ...]:
    """For columns of several kinds, where a unit's own kind must tell which it is for."""
    stated = (header[key] for key in _UNIT_CARDS if header.get(key))
    return (*comments_in(header), *(f"unit: {unit}" for unit in stated))


def table_of_columns(
    columns: Sequence[AnyArray], names: Sequence[str], remarks: tuple[str, ...], most_rows: int
) -> RawTable:
    count = max(map(len, columns), default=0)
    if not 0 < count <= most_rows:
        raise DesignError(f"The table must have from 1 to {most_rows} rows.")
    rows = tuple(
        tuple(str(column[row]) if row < len(column) else "" for column in columns)
        for row in range(count)
    )
    return RawTable(tuple(names), rows, tuple(range(1, count + 1)), remarks=remarks)


def table_in_fits(path: Readable, most_rows: int) -> RawTable | None:
    """The file's first table, if it has one. Each TUNIT follows its column's name."""
    with fits_files.opened(path) as hdus:
        if (table := next((hdu for hdu in hdus if hasattr(hdu, "columns")), None)) is None:
            return None
        fits_files.refuse_huge(table)
        names = [f"{c.name} [{c.unit}]" if c.unit else c.name for c in table.columns]
        columns = [np.ravel(table.data[column.name]) for column in table.columns]
        remarks = remarks_in(fits_files.cards_of(hdus, table))
        return table_of_columns(columns, names, remarks, most_rows)
