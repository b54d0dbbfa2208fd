"""A table of conditions, as changes to a design: a row for each moment."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from aosynth.design.design import KNOWN, SECTIONS, Design, spec_of
from aosynth.design.keys import parse_value
from aosynth.design.schema.fields import File, Number, show
from aosynth.design.sites import QUARTILES
from aosynth.errors import DesignError
from aosynth.inputs.tables.long_files import open_table
from aosynth.inputs.tables.long_table import TablePart, is_gap
from aosynth.inputs.tables.monitor_columns import (
    DATE,
    HEIGHT,
    STRENGTH,
    monitor_columns,
    role_of,
)
from aosynth.units import ARCSEC, SEEING_PER_RESOLUTION, SEEING_WAVELENGTH, Array

_SEEING, _R0 = "atmosphere.seeing_arcsec", "atmosphere.r0_m"
# Weights under this are Cn²dh in m^(1/3), and so give the seeing too.
_LARGEST_CN2_DH = 1e-9
_WANTED = (
    "No column has values under the name of a design's key, or of a seeing, r0, τ0, θ0, "
    "ground-layer fraction, airmass or numbered layer."
)


class Moment(NamedTuple):
    row: int
    date: str
    values: dict[str, Any]
    """For `Design.with_values`. There are none if the row has a gap."""


def _is_key(name: str) -> bool:
    return name.lower().partition(".")[0] in SECTIONS and "." in name


def _layers(design: Design, heights: Array | None, strengths: Array) -> dict[str, Any]:
    """A layer has the wind of the design's nearest."""
    values: dict[str, Any] = {"atmosphere.weights": strengths.tolist()}
    if heights is not None:
        air = design.atmosphere
        nearest = np.abs(heights[:, None] - air.heights_m).argmin(axis=1)
        values["atmosphere.heights_m"] = heights.tolist()
        for name in ("wind_speeds_m_s", "wind_directions_deg"):
            values[f"atmosphere.{name}"] = np.array(getattr(air, name))[nearest].tolist()
    if 0 < strengths.sum() < _LARGEST_CN2_DH:
        r0 = (0.423 * (2 * math.pi / SEEING_WAVELENGTH) ** 2 * strengths.sum()) ** (-3 / 5)
        values[_SEEING] = float(SEEING_PER_RESOLUTION * SEEING_WAVELENGTH / r0 / ARCSEC)
    return values


class Conditions:
    """It is checked whole when it is opened, and read again as it is used."""

    def __init__(self, source: Any, design: Design) -> None:
        if isinstance(source, str) and source in QUARTILES:
            source = {"atmosphere.site": QUARTILES[source]}
        self._design = design
        self._table = table = open_table(
            source, lambda name: _is_key(name) or role_of(name), _WANTED
        )
        self._keys = {at: name.lower() for at, name in enumerate(table.names) if _is_key(name)}
        for key in self._keys.values():
            if isinstance(spec_of(key), File) or [*self._keys.values()].count(key) > 1:
                raise DesignError(f"{key} cannot be a column: it is a file, or is there twice.")
        self._monitor, self.notes = monitor_columns(table, self._keys)
        self._by_role = {
            role: sorted((c for c in self._monitor if c.role == role), key=lambda c: c.layer)
            for role in (DATE, HEIGHT, STRENGTH)
        }
        self._scalars = [each for each in self._monitor if each.role in KNOWN]
        if not (self._keys or self._scalars or self._by_role[STRENGTH]):
            raise DesignError(f"{_WANTED} It has {show(list(table.names))}.")
        self._check_layers()
        self.keys = (*self._keys.values(), *(each.role for each in self._scalars))
        self.rows = sum(1 for _ in self.moments())
        if not self.rows:
            raise DesignError("The table has no rows.")

    def _check_layers(self) -> None:
        heights, strengths = ([c.layer for c in self._by_role[role]] for role in (HEIGHT, STRENGTH))
        own, named = (
            len(self._design.atmosphere.weights),
            all(c.height is not None for c in self._by_role[STRENGTH]),
        )
        if strengths and heights and heights != strengths:
            raise DesignError("The layers with a height are not those with a strength.")
        if strengths and not (heights or named or len(strengths) == own):
            raise DesignError(
                f"The table has {len(strengths)} layers and the design has {own}: add their "
                'heights, in columns such as "layer 1 height [m]".'
            )

    def _cells(self, part: TablePart, place: int, key: str) -> list[Any]:
        """None for a gap."""
        spec = spec_of(key)
        if isinstance(spec, Number) and not (spec.auto or spec.infinite):
            return [None if math.isnan(v) else v for v in self._table.numbers(part, place).tolist()]
        texts = [str(cell).strip() for cell in part.columns[place]]
        if self._table.has_decimal_commas and isinstance(spec, Number):
            texts = [text.replace(",", ".") for text in texts]
        return [None if is_gap(text) else parse_value(key, text) for text in texts]

    def _stack(self, part: TablePart, role: str) -> Array:
        return np.transpose([column.values(self._table, part) for column in self._by_role[role]])

    def moments(self) -> Iterator[Moment]:
        table, layers = self._table, self._by_role[STRENGTH]
        named = [each.height for each in layers]
        for part in table.parts([*self._keys, *(each.place for each in self._monitor)]):
            columns = {key: self._cells(part, place, key) for place, key in self._keys.items()}
            for each in self._scalars:
                columns[each.role] = [
                    None if math.isnan(v) else v for v in each.values(table, part).tolist()
                ]
            strengths, heights = self._stack(part, STRENGTH), self._stack(part, HEIGHT)
            dates = [part.columns[each.place] for each in self._by_role[DATE]]
            for at, row in enumerate(part.rows):
                values = {key: cells[at] for key, cells in columns.items()}
                is_whole = None not in values.values()
                if layers and is_whole:
                    own = (
                        heights[at] if heights.size else None if None in named else np.array(named)
                    )
                    is_whole = not np.isnan(strengths[at].sum() + (0 if own is None else own.sum()))
                    profile = _layers(self._design, own, strengths[at]) if is_whole else {}
                    values = {
                        k: v for k, v in profile.items() if k != _SEEING or _R0 not in values
                    } | values
                yield Moment(
                    row, " ".join(str(each[at]) for each in dates), values if is_whole else {}
                )
