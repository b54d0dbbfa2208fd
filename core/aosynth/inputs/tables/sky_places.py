"""Right ascensions and declinations, in a table's columns or as a person types them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from aosynth.design.schema.fields import show
from aosynth.errors import DesignError
from aosynth.inputs.tables.cells import tidy
from aosynth.inputs.tables.long_table import LongTable, TablePart, is_gap
from aosynth.units import Array

_FRAME = r"(?:j?2000|icrs|fk5|mean|deg(?:rees?)?|d|obj|target|hms|dms|h(?:ours?|rs?)?|sexa?|str)*"
RIGHT_ASCENSION = f"(?:ra|alpha|α|rightascension){_FRAME}"
DECLINATION = f"(?:dec?|decl|delta|δ|declination){_FRAME}"
_SEXAGESIMAL = re.compile(
    r"([-+]?)\s*(\d{1,3})\s*([:hd°\s])\s*(\d\d?(?:[.,]\d*)?)\s*(?:[:m'′\s]\s*(\d\d?(?:[.,]\d*)?)?)?\s*[s\"″']*"
)
_DEGREES_IN = {"deg": 1, "degree": 1, "degrees": 1, "d": 1, "°": 1, "": 1, "rad": 180 / math.pi}
_IN_HOURS = re.compile(r"h|hrs?|hours?|hourangle")


def squashed(name: str) -> str:
    return re.sub(r"[\W_]", "", name)


def _sexagesimal(text: str, in_hours: bool) -> float | None:
    if not (found := _SEXAGESIMAL.fullmatch(text)):
        return None
    sign, whole, mark, *rest = found.groups()
    minutes, seconds = (float((part or "0").replace(",", ".")) for part in rest)
    scale = 15 if mark == "h" or (in_hours and mark not in "d°") else 1
    value = scale * (int(whole) + minutes / 60 + seconds / 3600)
    return (-value if sign == "-" else value) if max(minutes, seconds) <= 60 else None


def _scale(name: str, unit: str, is_ascension: bool) -> float:
    unit = unit.strip('"').lower()
    says_hours = _IN_HOURS.fullmatch(unit) or (
        not unit and re.search(r"(?i)[\W_a]h(ours?|rs?)?$", name)
    )
    if is_ascension and says_hours:
        return 15
    if unit not in _DEGREES_IN and not re.fullmatch(r"[dhms: ]+|icrs|j?2000", unit):
        raise DesignError(
            f"The unit {show(unit)} of {show(name)} is not degrees, hours or radians."
        )
    return _DEGREES_IN.get(unit, 1)


def degrees_in(table: LongTable, part: TablePart, place: int, is_ascension: bool) -> Array:
    """NaN for a gap."""
    cells = part.columns[place]
    first = next((text for cell in cells if not is_gap(text := tidy(str(cell)))), "")
    if _sexagesimal(first, is_ascension) is None:
        values = table.numbers(part, place) * _scale(
            table.names[place], table.units[place], is_ascension
        )
    else:
        values = np.full(len(cells), math.nan)
        for at, text in enumerate(map(tidy, cells)):
            if (value := _sexagesimal(text, is_ascension)) is not None:
                values[at] = value
            elif not is_gap(text):
                raise table.fault(part, place, at, "is not an angle like those above it")
    if (outside := np.flatnonzero(np.abs(values) > (360 if is_ascension else 90))).size:
        raise table.fault(part, place, int(outside[0]), "is not on the sky")
    return values


def _halves(text: str) -> Sequence[str]:
    halves = re.split(r"\s*[;,]\s*(?=\S)" if "." in text or ";" not in text else ";", text)
    if len(halves) == 2:
        return halves
    if signed := re.fullmatch(r"(.*\d\D*?)\s*([-+].*)", text):
        return signed.groups()
    words = text.split()
    return " ".join(words[: len(words) // 2]), " ".join(words[len(words) // 2 :])


def place_of(target: object) -> tuple[float, float]:
    """In degrees, from text, a pair of degrees, or an astropy `SkyCoord`."""
    if (icrs := getattr(target, "icrs", None)) is not None:
        return float(icrs.ra.deg), float(icrs.dec.deg)
    if isinstance(target, tuple | list | np.ndarray):
        target = " ".join(map(str, target))
    text = tidy(str(target))
    found = []
    for half, is_ascension in zip(_halves(text), (True, False), strict=True):
        decimal = re.fullmatch(r"([-+]?\d+(?:[.,]\d*)?(?:e-?\d+)?)\s*(h|d|deg|°)?", half.strip())
        value = _sexagesimal(half.strip(), is_ascension)
        if decimal:
            value = float(decimal[1].replace(",", ".")) * (15 if decimal[2] == "h" else 1)
        found.append(math.nan if value is None else value)
    if not (abs(found[0]) <= 360 and abs(found[1]) <= 90):
        raise DesignError(
            f"The target {show(text)} is no place on the sky. Give its right ascension and "
            'declination, as in "83.82 -5.39" in degrees, or "05:35:17.3 -05:23:28".'
        )
    return found[0], found[1]
