"""A number as people type it: "20 cm", "sqrt(60^2+80^2)", "1 kHz". It is parsed, and never run."""

import math
import re

from aosynth.design.alternatives import OTHER_WAY
from aosynth.design.arithmetic import value_of
from aosynth.design.design import spec_of

_LONGEST = 200
# The sizes of the units of each kind. They are in lower case, so there is no Mm or MHz.
_KINDS: tuple[dict[str, float], ...] = (
    {"km": 1e3, "m": 1, "cm": 1e-2, "mm": 1e-3, "nm": 1e-9}
    | dict.fromkeys(("μm", "um", "micron", "microns"), 1e-6),
    {"s": 1, "sec": 1, "ms": 1e-3, "μs": 1e-6, "us": 1e-6},
    {"hz": 1, "khz": 1e3, "fps": 1},
    {"deg": 3600, "°": 3600, "rad": 648_000 / math.pi, "mas": 1e-3}
    | dict.fromkeys(("arcmin", "'", "′"), 60)
    | dict.fromkeys(("arcsec", '"', "″", "''"), 1),
    {"m/s": 1, "km/h": 1 / 3.6},
    {"e⁻": 1, "e-": 1, "e": 1},
    {"e⁻/s": 1, "e-/s": 1, "e/s": 1},
    {"λ/d": 1, "l/d": 1},
    {"frames": 1, "frame": 1},
    {"": 1, "%": 0.01},
)
_NUMBER = r"(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?"
_SUM_AND_UNIT = re.compile(rf"((?:(?>{_NUMBER})|[-+*/^()\s]|sqrt|pi\b|x(?=[\s\d(p]))++)(.*)")
_SIGNS = str.maketrans({"−": "-", "×": "x", "·": "*", "÷": "/", "√": "sqrt", "π": "pi", "≈": ""})
_RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED, "-0123456789")


def _literal(found: re.Match[str]) -> str:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", found[0]):
        raise ValueError("A decimal comma, or a thousands separator")
    return repr(float(found[0].replace(",", ".")))


def _plain(text: str) -> str:
    plain = text.translate(_SIGNS).strip().casefold()
    return re.sub(rf"(?<=[\d)])[{_RAISED}]+", lambda up: f"^({up[0].translate(_LOWERED)})", plain)


def _scale(given: str, wanted: str) -> float:
    if given in ("", wanted):
        return 1.0
    for sizes in _KINDS:
        if given in sizes and wanted in sizes:
            return sizes[given] / sizes[wanted]
    raise ValueError("A unit of another kind")


def as_number(text: str, unit: str = "") -> object:
    """The number in `unit`; or else the text, for the design to accept or refuse."""
    plain = _plain(text)
    if plain in ("inf", "infinity", "∞"):
        return math.inf
    if len(plain) > _LONGEST or not (parts := _SUM_AND_UNIT.fullmatch(plain)):
        return text.strip()
    try:
        source = re.sub(_NUMBER, _literal, parts[1]).replace("^", "**").replace("x", "*")
        if not isinstance(value := value_of(source.replace("pi", "np.pi"), roots=True), float):
            return text.strip()
        value *= _scale(parts[2].strip(), unit.casefold())
    except ValueError:
        return text.strip()
    return float(f"{value:.15g}") + 0.0  # 20 cm is exactly the 0.2 that would have been typed.


def side_of_square(text: str) -> float:
    """40 for "40 × 40"; otherwise 0."""
    square = re.fullmatch(r"(\d+) ?x ?\1", _plain(text))
    return float(square[1]) if square else 0.0


def entered(key: str, text: str) -> tuple[str, object]:
    """A key and its value. The unit may call for the key's other way, as "1 kHz" does."""
    ways = [key, OTHER_WAY[key]] if key in OTHER_WAY else [key]
    if side := side_of_square(text):
        for way in ways:
            if spec_of(way).unit == "across" or way.endswith(".pixels"):
                return way, side
    for way in ways:
        if isinstance(value := as_number(text, spec_of(way).unit), float):
            return way, value
    return key, text.strip()
