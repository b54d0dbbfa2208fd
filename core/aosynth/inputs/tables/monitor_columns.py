"""What the columns of a site monitor's table hold, and in which units."""

import math
import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from aosynth.design.alternatives import stored_key
from aosynth.design.schema.fields import show
from aosynth.errors import DesignError
from aosynth.inputs.tables.long_table import LongTable, TablePart
from aosynth.inputs.tables.uncertainty import is_uncertainty
from aosynth.inputs.tables.units.grammar import UnitKind, parse_unit
from aosynth.units import ARCSEC, MILLISECOND, Array

DATE, HEIGHT, STRENGTH = "date", "height", "strength"
_SEEING, _ZENITH = "atmosphere.seeing_arcsec", "telescope.zenith_deg"
_GROUND = "atmosphere.ground_fraction"
# The first that matches wins.
_PATTERNS = {
    _GROUND: r"(ground|\bgl|surface).*(frac|share|percent)|frac.*(ground|\bgl\b)|^glf\b",
    "": r"free|\bfa\b|\brms\b|\b(min|max)\b|flag|\bgl\b|ground.*(seeing|r ?0)|dome",
    "atmosphere.tau0_ms": r"\b(tau|τ|t) ?[0o]\b|coherence time|^tau\b",
    "atmosphere.theta0_arcsec": r"\b(theta|θ) ?[0o]\b|isoplan",
    "atmosphere.r0_m": r"\br ?0\b|fried",
    _SEEING: r"seeing|^(dimm )?fwhm\b",
    _ZENITH: r"air ?mass|^sec ?z$",
    HEIGHT: r"(?=.*\d)(.*\b(height|alt|altitude)\b|h ?\d+( k?m)?$)",
    STRENGTH: r"(c ?n ?2|c2n)(?=.*\d)|\d.*(c ?n ?2|c2n|weight|strength)|^(j|layer|weight) ?\d",
    DATE: r"date|^(time|timestamp|utc?|m?jd|night)\b",
}
_SUFFIX = re.compile(r"[ _](arcsec|mas|[ck]?m|m?s|percent|pct|deg)$", re.IGNORECASE)
# The kind and the size of each role's own unit. Then, for a column with no unit: the span of its
# median in which it must be in another, and that one.
_UNITS = {
    _SEEING: (UnitKind.ANGLE, ARCSEC, (50, math.inf), "mas"),
    "atmosphere.theta0_arcsec": (UnitKind.ANGLE, ARCSEC, (0, 1e-3), "rad"),
    "atmosphere.r0_m": (UnitKind.LENGTH, 1.0, (2, math.inf), "cm"),
    "atmosphere.tau0_ms": (UnitKind.TIME, MILLISECOND, (0, 0.1), "s"),
    _GROUND: (UnitKind.RATIO, 1.0, (1, math.inf), "%"),
    HEIGHT: (UnitKind.LENGTH, 1.0, (0, 0), "km"),
    STRENGTH: (UnitKind.CN2_DH, 1.0, (0, 0), ""),
}
_HIGHEST_IN_KM = 40


class MonitorColumn(NamedTuple):
    place: int
    role: str
    """A design's key, or one of the three above."""
    factor: float = 1.0
    layer: float = 0
    height: float | None = None
    """Of a layer that is named after it."""

    def values(self, table: LongTable, part: TablePart) -> Array:
        """In the key's own unit. What no measurement could be, as −1 or 0 is, counts as a gap."""
        found = self.factor * table.numbers(part, self.place)
        if self.role == _ZENITH:
            return np.degrees(
                np.arccos(1 / np.where(found > 0.999, np.maximum(found, 1), math.nan))
            )
        may_be_zero = self.role in (_GROUND, HEIGHT, STRENGTH)
        return np.where(found >= 0 if may_be_zero else found > 0, found, math.nan)


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.sub(r"[\s_.-]+", " ", spaced).lower().strip()


def role_of(name: str) -> str:
    words = _words(name)
    found = (role for role, pattern in _PATTERNS.items() if re.search(pattern, words))
    return "" if is_uncertainty(name) else next(found, "")


def _factor(role: str, name: str, unit: str) -> float:
    kind, size, *_ = _UNITS[role]
    spelt = re.sub(r"10\*\*\((-?\d+)\)\s*", r"1e\1 ", {"pct": "%"}.get(unit, unit))
    if kind == UnitKind.TIME and unit.lower() in ("ms", "msec"):  # Elsewhere that may be a speed.
        return 1.0
    if (found := parse_unit(spelt)) and found.kind in (kind, UnitKind.FACTOR):
        return found.size / size if found.kind == kind else found.factor
    if found and role == STRENGTH and found.kind == UnitKind.RATIO:
        return 1.0
    raise DesignError(f"The unit {show(unit)} of {show(name)} is not one for what it holds.")


def _column(
    table: LongTable, first: TablePart | None, place: int, notes: list[str]
) -> MonitorColumn:
    name, role = table.names[place], role_of(table.names[place])
    column, words = MonitorColumn(place, role), _words(name)
    if role not in _UNITS:
        return column
    unit, suffix = table.units[place], _SUFFIX.search(name)
    if role in (HEIGHT, STRENGTH):
        bare = re.sub(r"c ?n ?2|c2n", "", name.lower())
        if role == STRENGTH and (up := re.search(r"(\d+(?:\.\d+)?)[ _]?(k?m)(?![a-z])", bare)):
            height, suffix = float(up[1]) * (1000 if up[2] == "km" else 1), None
            column = column._replace(layer=height, height=height)
        elif number := re.search(r"\d+", re.sub(r"c ?n ?2|c2n", "", words)):
            column = column._replace(layer=int(number[0]))
    unit = unit or (suffix[1].lower() if suffix else "")
    if not unit and first is not None:
        known = column.values(table, first)
        (low, high), other = _UNITS[role][2:]
        if np.isfinite(known).any() and low < np.nanmedian(known) < high:
            notes.append(f"{show(name)} has no unit. By its size, it is taken to be in {other}.")
            unit = other
    return column._replace(factor=_factor(role, name, unit)) if unit.strip("-") else column


def _one_of(table: LongTable, rivals: list[int]) -> int:
    """A MASS alone misses the ground layer. A DIMM's seeing is the one that sites quote."""

    def rank(place: int) -> tuple[bool, bool]:
        words, role = _words(table.names[place]), role_of(table.names[place])
        is_whole = "mass" not in words.split() or "dimm" in words
        return is_whole, role == _SEEING and "mass" not in words.split()

    best = [place for place in rivals if rank(place) == max(map(rank, rivals))]
    if len(best) > 1:
        first, second = (show(table.names[place]) for place in best[:2])
        raise DesignError(f"{first} and {second} give the same thing: remove or rename one.")
    return best[0]


def monitor_columns(
    table: LongTable, keys: Mapping[int, str]
) -> tuple[list[MonitorColumn], list[str]]:
    """Besides those that are a design's `keys`; with what was assumed, and what is not used."""
    roles = {at: role_of(name) for at, name in enumerate(table.names) if at not in keys}
    places = [at for at, role in roles.items() if role in (DATE, HEIGHT, STRENGTH)]
    first = next(table.parts(at for at, role in roles.items() if role), None)
    scalars = {
        at: stored_key(role)
        for at, role in roles.items()
        if "." in role and (first is None or np.isfinite(table.numbers(first, at)).any())
    }
    for stored in dict.fromkeys(scalars.values()):
        rivals = [at for at, own in scalars.items() if own == stored]
        if not {roles[rivals[0]], stored} & {*keys.values()} - {
            "atmosphere.weights",
            "atmosphere.heights_m",
        }:
            places.append(_one_of(table, rivals))
    notes: list[str] = []
    columns = [_column(table, first, place, notes) for place in places]
    bare = [
        c
        for c in columns
        if c.role == HEIGHT and not (table.units[c.place] or _SUFFIX.search(table.names[c.place]))
    ]
    if (
        bare
        and first
        and np.nan_to_num([c.values(table, first) for c in bare]).max() < _HIGHEST_IN_KM
    ):
        notes.append("The heights have no unit. By their size, they are taken to be in km.")
        columns = [each._replace(factor=1000.0) if each in bare else each for each in columns]
    if unused := [table.names[at] for at in roles if at not in places and table.names[at]]:
        notes.append(
            f"These columns are not used: {', '.join(unused[:12])}{', …' * (len(unused) > 12)}."
        )
    return columns, notes
