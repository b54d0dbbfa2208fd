"""A measured spectrum of vibration: a table, or a FITS image as TIPTOP or MAOS has it."""

import re
from typing import NamedTuple

import numpy as np

from aosynth.design.linked import MotionSpectrum
from aosynth.design.schema.fields import show
from aosynth.design.vibration import MAX_HZ
from aosynth.errors import DesignError
from aosynth.inputs import fits_files
from aosynth.inputs.files import Readable, read_text
from aosynth.inputs.tables.fits_tables import comments_in, table_in_fits, unit_cards
from aosynth.inputs.tables.parsing import MOST_ROWS, RawTable, numbers_in, parse_table
from aosynth.inputs.tables.spectrum_columns import (
    DENSITY,
    FREQUENCY,
    axes_of,
    names_frequency,
    spectrum_columns,
)
from aosynth.inputs.tables.two_sided import folded, stated_sides
from aosynth.inputs.tables.units.grammar import Unit, UnitKind
from aosynth.inputs.tables.units.stated import StatedUnits
from aosynth.units import ARCSEC, MAS, NANOMETRE, Array

_TABLES, _TIPTOPS, _MAOS = "mas²/Hz", "nm²/Hz", "rad²/Hz"
_USUAL_UNITS = {
    _TABLES: Unit(UnitKind.ANGLE_POWER, MAS**2),
    _TIPTOPS: Unit(UnitKind.PATH_POWER, NANOMETRE**2),
    _MAOS: Unit(UnitKind.ANGLE_POWER, 1.0),
}
# No telescope shakes by an arcminute, while 1 mas² taken for 1 rad² is far more.
_MOST_SHAKE = 60 * ARCSEC
# A spectrum in rad²/Hz or m²/Hz stays under this, and one in nm²/Hz that matters does not.
_LEAST_NM2_PER_HZ = 1e-8
_NO_DENSITY = re.compile(r"(?i)cumul\w*|(?<![a-z])(?:f(?:req)?\s*[*·×]\s*psd|(?:peak|pk)\W*$)")
_MAYBE_NO_POWER = re.compile(r"(?i)(?<![a-z])(?:asd|ampl|rms|sqrt|root|normali)|√")
_AMPLITUDE_IN_A_TITLE = re.compile(r"(?i)\basd\b|amplitude spectr")


class _Column(NamedTuple):
    name: str
    values: Array


class _SpectrumAsWritten(NamedTuple):
    frequency: _Column
    densities: list[_Column]
    remarks: tuple[str, ...]
    usual_unit: str


def _names_columns(cells: list[str]) -> bool:
    """Whatever they are: a table of another kind must not pass for one without names."""
    return len(cells) > 1 and all(re.search(r"[^\W\d]", cell) for cell in cells if cell)


def _table_in_text(text: str) -> RawTable:
    table = parse_table(text, names_frequency)
    if not table.header and (other := parse_table(text, _names_columns).header):
        raise DesignError(f"None of the columns, {show(other)}, is named as the frequency.")
    return table


def _from_table(table: RawTable, notes: list[str]) -> _SpectrumAsWritten:
    frequency, powers = spectrum_columns(table)
    used = (frequency, *powers)
    if unused := [table.name(at) for at in table.filled if at not in used and table.name(at)]:
        notes.append(f"These columns of the vibration spectrum are not used: {', '.join(unused)}.")
    columns = [_Column(table.name(at), np.array(numbers_in(table, at))) for at in used]
    return _SpectrumAsWritten(columns[0], columns[1:], table.remarks, _TABLES)


def _from_image(path: Readable) -> _SpectrumAsWritten:
    values, header = fits_files.read_image(path)
    layouts = [rows for rows in (values, values.T) if len(rows) in (2, 3)]
    if len(layouts) == 2 and values.shape[0] != values.shape[1]:
        rising = [rows for rows in layouts if (np.diff(rows[0]) > 0).all()]
        # TIPTOP's own layout needs no second look.
        layouts = layouts[:1] if len(values) == 3 and (np.diff(values[0]) > 0).all() else rising
        layouts *= len(layouts) == 1
    if not layouts or np.isnan(values).any():
        raise DesignError(
            f"The image is {values.shape[1]} × {len(values)}: a spectrum in FITS has three rows "
            "of numbers, for Hz, tip and tilt, or two longer rows, for Hz and both axes."
        )
    rows, name = layouts[0], unit_cards(header)
    axes = ("x", "y") if len(rows) == 3 else ("",)
    densities = [
        _Column(f"{axis} {name}".strip(), row) for axis, row in zip(axes, rows[1:], strict=True)
    ]
    axis_units = tuple(f"unit: {header[key]}" for key in ("CUNIT1", "CUNIT2") if header.get(key))
    usual = _TIPTOPS if len(rows) == 3 else _MAOS
    return _SpectrumAsWritten(
        _Column("", rows[0]), densities, comments_in(header) + axis_units, usual
    )


def _as_written(path: Readable, notes: list[str]) -> _SpectrumAsWritten:
    if not fits_files.is_fits(path):
        return _from_table(_table_in_text(read_text(path)), notes)
    if not fits_files.has_image(path) and (table := table_in_fits(path, MOST_ROWS)):
        return _from_table(table, notes)
    return _from_image(path)


def _frequency_unit(written: _SpectrumAsWritten, stated: StatedUnits) -> Unit:
    name = written.frequency.name
    unit = stated.of(name, FREQUENCY)
    said = " ".join([name, *written.remarks])
    is_angular = re.search(r"(?i)^(?:omega|ω)|(?:angular|circular)[\s_]*freq", said)
    if is_angular and not (unit and re.search(r"(?i)hz|hertz|rad|rpm|deg", said)):
        raise DesignError(f"{show(name)} could be in rad/s or in Hz: put its unit in brackets.")
    return unit or Unit(UnitKind.FREQUENCY, 1.0)


def _density_unit(
    column: _Column,
    written: _SpectrumAsWritten,
    stated: StatedUnits,
    frequency: Unit,
    notes: list[str],
) -> Unit:
    if found := _NO_DENSITY.search(column.name):
        raise DesignError(f"By its {show(found[0])}, {show(column.name)} is no spectral density.")
    unit = stated.of(column.name, DENSITY) or Unit(UnitKind.FACTOR, 1.0)
    if unit.kind != UnitKind.FACTOR:
        return unit
    usual, doubts = written.usual_unit, filter(_AMPLITUDE_IN_A_TITLE.search, written.remarks)
    if doubt := column.name if _MAYBE_NO_POWER.search(column.name) else next(doubts, None):
        raise DesignError(f"{show(doubt)} may not be a power: add its unit, as in [mas/√Hz].")
    if frequency.kind == UnitKind.ANGULAR_FREQUENCY:
        raise DesignError(
            "The frequency is angular, so the spectrum could be per Hz or per rad/s: add its unit, "
            "as in [mas²/Hz] or [mas²/(rad/s)]."
        )
    if usual != _TIPTOPS or column.values.max() < _LEAST_NM2_PER_HZ * bool(column.values.any()):
        factor = f"{unit.factor:g} " * (unit.factor != 1)
        notes.append(f"The vibration spectrum names no unit, so it is taken as {factor}{usual}.")
    kind, size, _ = _USUAL_UNITS[usual]
    return Unit(kind, size * unit.factor, unit.factor)


def _power_in_si(values: Array, unit: Unit) -> Array:
    if values.min() < 0:
        raise DesignError(f"The spectrum holds {values.min():g}: power cannot be negative.")
    if max(values.max(), float(values.max()) * unit.size) > 1e30:
        raise DesignError("The spectrum passes 10³⁰, which is absurd.")
    is_amplitude = unit.kind in (UnitKind.ANGLE_AMPLITUDE, UnitKind.PATH_AMPLITUDE)
    return (values * unit.size) ** (2 if is_amplitude else 1)


def _one_sided(
    hertz: Array, power: Array, sides: int | None, notes: list[str]
) -> tuple[Array, Array]:
    if hertz[0] < 0:
        if sides == 1:
            raise DesignError(f"The spectrum is called one-sided, but reaches {hertz[0]:g} Hz.")
        notes.append(
            "The vibration spectrum's negative frequencies are added to its positive ones."
        )
        return folded(hertz, power)
    if sides == 2:
        notes.append("The vibration spectrum is two-sided, so it is doubled.")
    return hertz, power * (sides or 1)


def _on_the_axes(names: list[str], powers: list[Array], notes: list[str]) -> tuple[Array, Array]:
    axes = [axes_of(name) for name in names]
    if len(powers) == 2:
        is_swapped = axes[0] == (False, True) or axes[1] == (True, False)
        if not all(map(any, axes)):
            order = "y and x" if is_swapped else "x and y"
            notes.append(f"The vibration spectrum's two columns are taken as {order}.")
        return (powers[1], powers[0]) if is_swapped else (powers[0], powers[1])
    in_x, in_y = axes[0] if any(axes[0]) else (True, True)
    where = "each of the two axes" if in_x == in_y else f"{'x' if in_x else 'y'} alone"
    notes.append(f"The vibration spectrum has one column, which is taken for {where}.")
    return in_x * powers[0], in_y * powers[0]


def read_motion(path: Readable) -> MotionSpectrum:
    notes: list[str] = []
    written = _as_written(path, notes)
    stated = StatedUnits(written.remarks, [DENSITY, FREQUENCY])
    frequency_unit, order = _frequency_unit(written, stated), np.argsort(written.frequency.values)
    signed = written.frequency.values[order] * frequency_unit.size
    if (highest := np.abs(signed).max()) > MAX_HZ:
        raise DesignError(f"A frequency of {highest:g} Hz is too high: the limit is {MAX_HZ:g} Hz.")
    if len(signed) < 2 or not np.diff(signed).all():
        raise DesignError("A spectrum needs two or more frequencies, none of them repeated.")
    powers, of_path = [], set()
    for column in written.densities:
        unit = _density_unit(column, written, stated, frequency_unit, notes)
        sides = stated_sides([column.name, written.frequency.name, *written.remarks])
        hertz, power = _one_sided(signed, _power_in_si(column.values[order], unit), sides, notes)
        powers.append(power)
        of_path.add(unit.kind in (UnitKind.PATH_POWER, UnitKind.PATH_AMPLITUDE))
        if unit == _USUAL_UNITS[_MAOS] and written.usual_unit == _MAOS:
            _refuse_wild_shake(hertz, power)
    if len(of_path) > 1:
        raise DesignError("One spectrum is of angle and the other of path: give both one unit.")
    x, y = _on_the_axes([column.name for column in written.densities], powers, notes)
    return MotionSpectrum(hertz, x, y, of_path.pop(), tuple(dict.fromkeys(notes + stated.notes)))


def _refuse_wild_shake(hertz: Array, power: Array) -> None:
    rms = np.sqrt(np.diff(hertz) @ (power[1:] + power[:-1]) / 2)
    if rms > _MOST_SHAKE:
        raise DesignError(
            f"In {_MAOS}, the spectrum comes to {rms / ARCSEC:.3g}″ rms: give its unit in BUNIT."
        )
