"""A measured spectrum of vibration: a table of Hz and mas²/Hz, or TIPTOP's FITS in nm²/Hz."""

import re
import unicodedata

import numpy as np

from aosynth.design.linked import MotionSpectrum
from aosynth.design.schema.fields import show
from aosynth.design.vibration import MAX_HZ
from aosynth.errors import DesignError
from aosynth.inputs import fits_files
from aosynth.inputs.files import Readable, read_text
from aosynth.inputs.tables.parsing import RawTable, numbers_in, parse_table
from aosynth.units import ARCSEC, MAS, MICRON, NANOMETRE, Array

_FREQUENCY = re.compile(r"(?i)freq|^(f|nu|ν)(?![a-z])|^\W*k?hz\W*$")
_POWER = re.compile(r"(?i)psd|power|spectr|tip|tilt|jitter|mas|^[xy](?![a-z])|(/|per)\W*hz")
_AXES = (r"(?i)(?<![a-z])(x|tip)(?![a-z])", r"(?i)(?<![a-z])(y|tilt)(?![a-z])")
_ANGLES = {"mas": MAS, "arcsec": ARCSEC, "μrad": 1e-6, "urad": 1e-6, "nrad": 1e-9, "rad": 1.0}
_PATHS = {"nm": NANOMETRE, "μm": MICRON, "um": MICRON}
_UNIT = re.compile(
    rf"(?<![^\W\d_])({'|'.join(_ANGLES | _PATHS)})(?![^\W\d_])"
    r"[ ^*]*(2)?[ /_(]*(?:per)?[ _(]*(sqrt|√|rt)?"
)
_STAGE = re.compile(r"(?i)open|closed|before|after|resid|corrected|\b[oc]l\b")
_UNIT_IN_A_TITLE = re.compile(r"[^\s(\[]+ ?(?:/|per) ?(?:sqrt|√)?\(?hz")


def _names_frequency(cells: list[str]) -> bool:
    return len(cells) > 1 and any(map(_FREQUENCY.search, cells))


def _is_unit(cell: str) -> bool:
    return bool(re.fullmatch(r"k?hz|[^ (\[_]*[/ ]\W*(sqrt\W*)?hz.*", cell))


def _names_columns(cells: list[str]) -> bool:
    """Whatever they are: a table of another kind must not pass for one without names."""
    return len(cells) > 1 and all(re.search(r"[^\W\d]", cell) for cell in cells if cell)


def _in_si(values: Array, name: str, usual: str) -> tuple[Array, bool]:
    """Power per Hz, and whether it is of optical path rather than of angle."""
    if values.min() < 0:
        raise DesignError(f"The spectrum holds {values.min():g}: power cannot be negative.")
    text = unicodedata.normalize("NFKC", name).lower()
    unit = _UNIT.search(text)
    scaled = re.search(r"\de[-+−]?\d|10\W+\d|(?<![a-z])(db|log)", text)
    stated = re.search(r"[(\[].*\w|hz", text)
    if scaled or (bool(unit[2]) == bool(unit[3]) if unit else stated):
        raise DesignError(
            f"{show(name)} is not in a unit of spectral density: use mas²/Hz, arcsec²/Hz, "
            "nm²/Hz or mas/√Hz, with no factor."
        )
    if not unit and re.search(r"(?<![a-z])(asd|ampl|rms)", text):
        raise DesignError(f"{show(name)} may not be a power: add its unit, as in [mas/√Hz].")
    word = unit[1] if unit else usual
    return (values**2 if unit and unit[3] else values) * (_ANGLES | _PATHS)[
        word
    ] ** 2, word in _PATHS


def _columns(table: RawTable) -> tuple[int, list[int]]:
    """Of the frequency, and of the one or two spectra."""
    names = table.header
    frequency = next((at for at, name in enumerate(names) if _FREQUENCY.search(name)), 0)
    others = [at for at in range(table.width) if at != frequency and not table.is_empty(at)]
    powers = [at for at in others if at < len(names) and _POWER.search(names[at])] or others
    if not 1 <= len(powers) <= 2:
        raise DesignError(
            f"The table has {table.width} columns: it needs one of Hz, and one or two of mas²/Hz."
        )
    if len(powers) == 2 and any(_STAGE.search(table.name(at)) for at in powers):
        raise DesignError(
            f"Two spectra are x and y, but {show([table.name(at) for at in powers])} seem to be "
            "before and after correction. Keep the one before."
        )
    if len(powers) == 2 and not names:
        first, second = (np.array(numbers_in(table, at)) for at in (0, powers[0]))
        if first[0] in (0, 1) and (np.diff(first) == 1).all() and (np.diff(second) > 0).all():
            raise DesignError(
                "The first column could be Hz, or the rows' numbers. Name the columns in a header."
            )
    return frequency, powers


def _with_unit(name: str, above: str, notes: list[str]) -> str:
    """A column without a unit of its own takes the one in the title."""
    if _UNIT.search(unicodedata.normalize("NFKC", name).lower()) or re.search(r"[(\[]", name):
        return name
    found = _UNIT_IN_A_TITLE.search(unicodedata.normalize("NFKC", above).lower())
    if found is None:
        notes.append("The vibration spectrum names no unit, so it is taken as mas²/Hz.")
    return f"{name} [{found[0]}]" if found else name


def _from_text(path: Readable, notes: list[str]) -> tuple[Array, list[tuple[Array, str]]]:
    table = parse_table(text := read_text(path), _names_frequency, _is_unit)
    if not table.header and (other := parse_table(text, _names_columns).header):
        raise DesignError(f"None of the columns, {show(other)}, is named as the frequency.")
    frequency, powers = _columns(table)
    names = [*table.header, *[""] * table.width]
    unit = re.search(r"[(\[]([^)\]]*)", names[frequency])
    if unit and not re.fullmatch(r"(?i)\W*(k?hz|hertz|1/s|s\W*1|)\W*", unit[1]):
        raise DesignError(f"{show(names[frequency])} must be in Hz or kHz.")
    hertz = np.array(numbers_in(table, frequency)) * (
        1000 if "khz" in names[frequency].lower() else 1
    )
    above = "\n".join(text.splitlines()[: table.lines[0] - 1])[-2000:]
    return hertz, [
        (np.array(numbers_in(table, at)), _with_unit(names[at], above, notes)) for at in powers
    ]


def _from_fits(path: Readable) -> tuple[Array, list[tuple[Array, str]]]:
    values, header = fits_files.read_image(path)
    rows = values if len(values) == 3 else values.T
    if len(rows) != 3 or np.isnan(rows).any():
        raise DesignError(
            f"The image is {values.shape[1]} × {len(values)}: a spectrum in FITS has three rows "
            "of numbers, for Hz, tip and tilt."
        )
    return rows[0], [(row, str(header.get("BUNIT") or "")) for row in rows[1:]]


def read_motion(path: Readable) -> MotionSpectrum:
    is_fits, notes = fits_files.is_fits(path), list[str]()
    hertz, columns = _from_fits(path) if is_fits else _from_text(path, notes)
    order = np.argsort(hertz)
    if hertz.min() < 0 or hertz.max() > MAX_HZ:
        worst = hertz.min() if hertz.min() < 0 else hertz.max()
        raise DesignError(
            f"A frequency of {worst:g} Hz is not allowed: "
            f"the spectrum must be one-sided, up to {MAX_HZ:g} Hz."
        )
    if len(hertz) < 2 or not np.diff(hertz[order]).all():
        raise DesignError("A spectrum needs two or more frequencies, none of them repeated.")
    if max(np.abs(values).max() for values, _ in columns) > 1e30:
        raise DesignError("The spectrum passes 10³⁰, which is absurd.")
    powers, of_path = zip(
        *(_in_si(values[order], name, "nm" if is_fits else "mas") for values, name in columns),
        strict=True,
    )
    if len(set(of_path)) > 1:
        raise DesignError("One spectrum is of angle and the other of path: give both one unit.")
    axes = [[bool(re.search(axis, name)) for axis in _AXES] for _, name in columns]
    if len(powers) == 2:
        x, y = powers[::-1] if axes == [[False, True], [True, False]] else powers
        if not (is_fits or all(map(any, axes))):
            notes.append("The vibration spectrum's two columns are taken as x and y.")
        return MotionSpectrum(hertz[order], x, y, of_path[0], (*notes,))
    in_x, in_y = axes[0] if any(axes[0]) else (True, True)
    where = "each of the two axes" if in_x == in_y else f"{'x' if in_x else 'y'} alone"
    note = f"The vibration spectrum has one column, which is taken for {where}."
    return MotionSpectrum(
        hertz[order], in_x * powers[0], in_y * powers[0], of_path[0], (*notes, note)
    )
