"""Parse a unit whole: a factor, and then words with their powers, products and quotients."""

import enum
import functools
import math
import re
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from aosynth.inputs.tables.units.words import PREFIX_NAMES, common_word, rare_word


class UnitKind(enum.Enum):
    FACTOR = enum.auto()
    """A number with no unit after it."""
    RATIO = enum.auto()
    LENGTH = enum.auto()
    ANGLE = enum.auto()
    SPEED = enum.auto()
    FREQUENCY = enum.auto()
    ANGULAR_FREQUENCY = enum.auto()
    ANGLE_POWER = enum.auto()
    ANGLE_AMPLITUDE = enum.auto()
    PATH_POWER = enum.auto()
    PATH_AMPLITUDE = enum.auto()
    CN2 = enum.auto()
    CN2_DH = enum.auto()
    PITCH = enum.auto()
    PIXEL = enum.auto()
    TIME = enum.auto()
    OTHER = enum.auto()


DENSITIES = frozenset(
    {UnitKind.ANGLE_POWER, UnitKind.ANGLE_AMPLITUDE, UnitKind.PATH_POWER, UnitKind.PATH_AMPLITUDE}
)
# Nothing but a spectrum or a turbulence strength has one of these.
UNMISTAKABLE = DENSITIES | {UnitKind.CN2, UnitKind.CN2_DH}


class Unit(NamedTuple):
    kind: UnitKind
    size: float
    """In SI units, with the factor. A frequency is in Hz, and a density is per Hz or √Hz."""
    factor: float = 1.0


_HALF = Fraction(1, 2)
_KINDS: list[tuple[UnitKind, dict[str, Fraction | int]]] = [
    (UnitKind.RATIO, {}),
    (UnitKind.LENGTH, {"length": 1}),
    (UnitKind.ANGLE, {"angle": 1}),
    (UnitKind.SPEED, {"length": 1, "time": -1}),
    (UnitKind.FREQUENCY, {"time": -1}),
    (UnitKind.ANGULAR_FREQUENCY, {"angle": 1, "time": -1}),
    (UnitKind.ANGLE_POWER, {"angle": 2, "time": 1}),
    (UnitKind.ANGLE_AMPLITUDE, {"angle": 1, "time": _HALF}),
    (UnitKind.PATH_POWER, {"length": 2, "time": 1}),
    (UnitKind.PATH_AMPLITUDE, {"length": 1, "time": _HALF}),
    (UnitKind.CN2, {"length": Fraction(-2, 3)}),
    (UnitKind.CN2_DH, {"length": Fraction(1, 3)}),
    (UnitKind.PITCH, {"pitch": 1}),
    (UnitKind.PIXEL, {"pixel": 1}),
    (UnitKind.TIME, {"time": 1}),
]

_PREFIX = "|".join(PREFIX_NAMES)
# Words that are no unit alone, but may be part of one.
CONNECTIVE = re.compile(
    rf"(?i)(?:{_PREFIX})(?:arc)?|per|sqrt|rt|root|sq|squared?|arc|of|rms|nautical|[xekμu]"
    r"|hundreds?|thousands?|per(?:sqrt|rt|root)?(?:[km]?hz|s|sec|h|hour)|(?:sqrt|rt|root)[km]?hz"
)
_RESPELLINGS = [
    (re.compile(pattern, re.IGNORECASE), plain)
    for pattern, plain in (
        (r'′′|\'\'|"', "arcsec"),
        (r"[\s_]*rms(?![a-z])", ""),
        (r"per(?=(?:sqrt|rt|root)?(?:[km]?hz|s|sec(?:ond)?|h|hour)(?![a-z]))", " per "),
        (r"(sqrt|rt|root)(?=[km]?hz)", r" \1 "),
        # A column's name cannot always hold a slash, as in speed_m_s or psd_mas2_hz.
        (r"(?<!per)(?<!rt)(?<!root)_+(?=(?:s|sec|h|hr|[km]?hz)$|\s*(?:sqrt|rt|root))", "/"),
        (r"(?<![a-z])(k?m)[_ ]?([sh])(?:[_^({]|\*\*)*-?1[)}]?$", r"\1/\2"),
        (r"(?<![a-z])m_?1_?3$", "m^(1/3)"),
        (r"(?<![a-z])m[_-]*2_?3$", "m^(-2/3)"),
        (r"^(km)[ -](h)$|^(m) (s)$", r"\1\3/\2\4"),
        (r"(?<=[a-z]2)(?=hz$)", "/"),
        ("_", " "),
        (r"arc[\s-]+(?=sec|min)", "arc"),
        (r"(sec|min)(?:ond|ute)?s? of arc", r"arc\1"),
        (r"nautical miles?", "nmi"),
        (rf"(?<![^\W\d])({_PREFIX}|[kμ]|u(?=-))[\s-]+(?=[a-z])", r"\1"),
        (r"^thousands?(?: of)? ", "1e3 "),
        (r"^hundreds?(?: of)? ", "1e2 "),
        (r"% of ", "% "),
    )
]
_NUMBER = r"\d+(?:\.\d+)?"
_FACTOR = re.compile(
    rf"(?i)(?:[x×*]\s*)?(?:(?:(?P<mantissa>{_NUMBER})\s*[x×*·]\s*)?"
    r"10\s*(?:\^|\*\*|(?P<flat>(?=[-+])))\s*(?P<open>[({])?(?P<power>[-+]?\d\d?)(?(open)[)}])"
    rf"|(?P<digits>{_NUMBER}|\d\.|(?=e-))e(?P<exponent>[-+]?\d{{1,3}})"
    r"|(?P<plain>\d{1,3}(?:,000)+|" + _NUMBER + r"))(?![\d.,]?\d)"
)
_POWER = re.compile(
    rf"(?i)\s*(?:\^|\*\*)?\s*(?P<open>[({{])?(?P<value>[-+]?{_NUMBER}(?:/[1-9](?!\d))?)"
    r"(?(open)[)}])|\s+(?P<squared>squared)"
)
_RAISING = re.compile(r"(?i)\s*(?:(?P<root>√|(?:sqrt|rt|root)\b)|(?:square|sq)\b)[\s-]*")
_OPERATOR = re.compile(r"(?i)\s*(?:(?P<over>/|per\b)|[*·⋅×.-](?=\s*\S))?\s*")
_WORD = re.compile(r"\s*([^\W\d_]+|[%°])")
_LONGEST = 80

Powers = list[tuple[str, Fraction]]


class _Words:
    """A recursive descent through a unit, to its words and their powers. Raises ValueError."""

    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    def take(self, pattern: re.Pattern[str] | str) -> re.Match[str] | None:
        if found := re.compile(pattern).match(self.text, self.at):
            self.at = found.end()
        return found

    def product(self) -> Powers:
        powers: Powers = []
        while self.text[self.at :].strip()[:1] not in ("", ")", "}"):
            operator = self.take(_OPERATOR)
            sign = -1 if operator and operator["over"] else 1
            if operator and operator[0].strip() and sign == 1 and not powers:
                raise ValueError(self.text)
            powers += [(word, sign * power) for word, power in self.term()]
        return powers

    def term(self) -> Powers:
        if raising := self.take(_RAISING):
            return [
                (word, power * (_HALF if raising["root"] else 2)) for word, power in self.term()
            ]
        if self.take(r"\s*[({]"):
            powers = self.product()
            if not powers or not self.take(r"\s*[)}]"):
                raise ValueError(self.text)
        elif word := self.take(_WORD):
            powers = [(word[1], Fraction(1))]
        else:
            raise ValueError(self.text)
        exponent = self.exponent()
        return [(word, power * exponent) for word, power in powers]

    def exponent(self) -> Fraction:
        if not (found := self.take(_POWER)):
            return Fraction(1)
        written = Fraction(found["value"] or 2)
        exponent = written.limit_denominator(3)  # A third is often written 0.33.
        if abs(exponent - written) > 0.01 or not 0 < abs(exponent) <= 4:
            raise ValueError(self.text)
        return exponent


def _combined(powers: Powers, rare: bool) -> tuple[UnitKind, float]:
    size, dimensions = 1.0, defaultdict[str, Fraction](Fraction)
    for spelling, power in powers:
        if not (word := common_word(spelling) or (rare and rare_word(spelling))):
            raise ValueError(spelling)
        size *= word.size ** float(power)
        for dimension, count in word.dimensions:
            # Kept apart, or mas²/(rad/s) would cancel to mas/Hz.
            per_angle = dimension == "angle" and power < 0
            dimensions["per angle" if per_angle else dimension] += count * power
    if (per_radian := -dimensions["per angle"]) and per_radian == dimensions["time"]:
        size *= math.tau ** float(per_radian)
        del dimensions["per angle"]
    present = {name: power for name, power in dimensions.items() if power}
    kind = next((kind for kind, wanted in _KINDS if wanted == present), UnitKind.OTHER)
    if kind == UnitKind.RATIO and len(powers) > 1:
        kind = UnitKind.OTHER
    return kind, size / math.tau if kind == UnitKind.ANGULAR_FREQUENCY else size


def _value_of(factor: re.Match[str]) -> float:
    if factor["plain"]:
        return float(factor["plain"].replace(",", ""))
    mantissa = factor["mantissa"] or factor["digits"] or 1
    return float(f"{mantissa}e{factor['power'] or factor['exponent']}")


@functools.lru_cache(maxsize=4096)
def parse_unit(text: str, rare: bool = False) -> Unit | None:
    """None unless every letter is understood. With `rare`, astropy is asked about unknown words."""
    if len(text) > _LONGEST:
        return None
    for pattern, plain in _RESPELLINGS:
        text = pattern.sub(plain, text)
    text, factor = text.strip(), 1.0
    if found := _FACTOR.match(text):
        text, factor = re.sub(r"^\s*[*·×.](?=.)|^\s*x\s", "", text[found.end() :]), _value_of(found)
        if not 0 < factor < math.inf:
            return None
        if not text:
            return Unit(UnitKind.FACTOR, factor, factor)
    try:
        words = _Words(text)
        powers = words.product()
        kind, size = _combined(powers, rare)
    except (ValueError, OverflowError):
        return None
    # 10-15 is a power that has lost its superscript before m^(1/3), but a range before km.
    is_range = found and found["flat"] is not None and kind not in UNMISTAKABLE
    if not powers or words.at < len(text) or is_range:
        return None
    return Unit(kind, size * factor, factor)
