"""The single words that units are made of, as people spell them."""

import functools
import math
import re
from typing import NamedTuple

from aosynth.units import ARCSEC

# The international foot, mile and nautical mile, in metres: exact, by definition.
_FOOT, _MILE, _NAUTICAL_MILE = 0.3048, 1609.344, 1852.0
_HOUR = 3600.0


class UnitWord(NamedTuple):
    size: float
    """In SI units."""
    dimensions: tuple[tuple[str, int], ...]


_LENGTH, _ANGLE, _TIME = (("length", 1),), (("angle", 1),), (("time", 1),)
_SPEED, _RATE = (("length", 1), ("time", -1)), (("time", -1),)
_FOREIGN = (("foreign", 1),)

PREFIX_NAMES = {
    "pico": 1e-12,
    "nano": 1e-9,
    "micro": 1e-6,
    "milli": 1e-3,
    "centi": 1e-2,
    "deci": 1e-1,
    "deca": 1e1,
    "hecto": 1e2,
    "kilo": 1e3,
    "mega": 1e6,
}
_PREFIXES = PREFIX_NAMES | {"p": 1e-12, "n": 1e-9, "μ": 1e-6, "u": 1e-6, "m": 1e-3, "k": 1e3}
_TAKE_A_PREFIX = {
    "m|met(?:er|re)s?|metros?|mètres?": UnitWord(1.0, _LENGTH),
    "ft|feet|foot": UnitWord(_FOOT, _LENGTH),
    "rads?|radians?": UnitWord(1.0, _ANGLE),
    "arcsec(?:ond)?s?|asec": UnitWord(ARCSEC, _ANGLE),
    "deg(?:ree)?s?": UnitWord(math.pi / 180, _ANGLE),
    "hz|hertz": UnitWord(1.0, _RATE),
}
# These come first, and astropy last: to it, "mph" is a milliphoton.
_WORDS = {
    "cm": UnitWord(1e-2, _LENGTH),
    "dam": UnitWord(1e1, _LENGTH),
    "hm": UnitWord(1e2, _LENGTH),
    "kms": UnitWord(1e3, _LENGTH),
    "microns?": UnitWord(1e-6, _LENGTH),
    "å|[aå]ngstr[oö]e?ms?": UnitWord(1e-10, _LENGTH),
    "inch(?:es)?": UnitWord(_FOOT / 12, _LENGTH),
    "yds?|yards?": UnitWord(3 * _FOOT, _LENGTH),
    "mi|miles?": UnitWord(_MILE, _LENGTH),
    "nmi": UnitWord(_NAUTICAL_MILE, _LENGTH),
    "mas": UnitWord(ARCSEC / 1e3, _ANGLE),
    "[uμ]as": UnitWord(ARCSEC / 1e6, _ANGLE),
    "arcmin(?:ute)?s?": UnitWord(60 * ARCSEC, _ANGLE),
    # "Grad" is German for a degree.
    "°|grad|grados?|degrés?": UnitWord(math.pi / 180, _ANGLE),
    "s|secs?|seconds?": UnitWord(1.0, _TIME),
    "mins?|minutes?": UnitWord(60.0, _TIME),
    "h|hrs?|hours?": UnitWord(_HOUR, _TIME),
    "rpm|cpm": UnitWord(1 / 60, _RATE),
    "cps|rps": UnitWord(1.0, _RATE),
    "cyc|cycles?|revs?|revolutions?": UnitWord(1.0, ()),
    # No column is a time, so "ms" is a speed that has lost its slash.
    "ms|msec|mps": UnitWord(1.0, _SPEED),
    "kmh|kmhr|kph|kmph": UnitWord(1e3 / _HOUR, _SPEED),
    "mph": UnitWord(_MILE / _HOUR, _SPEED),
    "fps": UnitWord(_FOOT, _SPEED),
    "kn|kts?|knots?": UnitWord(_NAUTICAL_MILE / _HOUR, _SPEED),
    "%|percent|pct": UnitWord(1e-2, ()),
    "pitch(?:es)?|spacings?": UnitWord(1.0, (("pitch", 1),)),
    "px|pix|pixels?": UnitWord(1.0, (("pixel", 1),)),
    # Units that no column takes. They are listed so that they cannot pass for a label.
    "[hk]?pa|mb|m?bars?|millibars?|db|dbm|decibels?|volts?|adu|counts|waves|beaufort|bft|gons?"
    "|gradians?|mils?|fl|hft|gpm|fpm|furlongs?|fathoms?|octaves?|ghz|pi|π": UnitWord(1.0, _FOREIGN),
}


def _looked_up(word: str, table: dict[str, UnitWord]) -> UnitWord | None:
    return next((unit for spelling, unit in table.items() if re.fullmatch(spelling, word)), None)


@functools.lru_cache(maxsize=4096)
def common_word(word: str) -> UnitWord | None:
    """In any case, except where the case is all that tells milli from mega."""
    lower = word.lower()
    if lower in ("mhz", "mhertz"):
        size = {"mH": 1e-3, "MH": 1e6}.get(word[:2]) if word[-1] == "z" else None
        return UnitWord(size, _RATE) if size else UnitWord(1.0, _FOREIGN)
    if unit := _looked_up(lower, _WORDS) or _looked_up(lower, _TAKE_A_PREFIX):
        return unit
    for prefix, size in _PREFIXES.items():
        if lower.startswith(prefix) and (unit := _looked_up(lower[len(prefix) :], _TAKE_A_PREFIX)):
            return unit._replace(size=size * unit.size)
    return None


def rare_word(word: str) -> UnitWord | None:
    """From astropy. It knows too many plain words to be asked where no unit is expected."""
    from astropy import units  # Slow to import, and seldom needed.

    unit = getattr(units, word, None)
    if not isinstance(unit, units.UnitBase):
        return None
    for base, dimensions in ((units.m, _LENGTH), (units.rad, _ANGLE), (units.Hz, _RATE)):
        if unit.is_equivalent(base):
            return UnitWord(float(unit.to(base)), dimensions)
    return None
