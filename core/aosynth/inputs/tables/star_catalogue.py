"""A catalogue of stars, or a list of targets, as an archive saves it."""

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from aosynth.design.bands import ZERO_POINTS
from aosynth.design.schema.fields import show
from aosynth.errors import DesignError
from aosynth.inputs.files import naming_if_a_file
from aosynth.inputs.tables.long_files import open_table
from aosynth.inputs.tables.long_table import LongTable, TablePart
from aosynth.inputs.tables.sky_places import DECLINATION, RIGHT_ASCENSION, degrees_in, squashed
from aosynth.units import AnyArray, Array

GAIA, BLUE, RED, COLOUR = "G", "BP", "RP", "BP-RP"
_NAME = "name"
_NO_COORDINATES = "It has no coordinates: no columns are named like ra and dec, or RAJ2000."
# For each role, the names of its column in order of preference. They are squashed, in lower case.
_COLUMNS: dict[str, list[str]] = {
    "ra": [RIGHT_ASCENSION],
    "dec": [DECLINATION],
    _NAME: [
        "(?:gaia)?(?:e?dr\\d)?source(?:id)?",
        "name|mainid|target|object|(?:star|target|object)(?:name|id)?",
        "designation|dr\\dname|2mass|(?:obj)?id",
    ],
    GAIA: ["photgmeanmag|gaiag(?:mag)?", "gmag|magg|g|fluxg"],
    BLUE: ["photbpmeanmag|bp(?:mag)?"],
    RED: ["photrpmeanmag|rp(?:mag)?"],
    COLOUR: ["bprp"],
    "pmra": ["pmra(?:cosdec?)?"],
    "pmdec": ["pmdec?"],
    "epoch": ["refepoch", "epoch"],
    **{
        band: [f"{letter}(?:mag(?:nitude)?|m)|(?:mag|flux){letter}", *[letter] * (band not in "UB")]
        for band in ZERO_POINTS
        for letter in [band.lower() + "s?" * (band == "K")]
    },
}
_MAS_A_YEAR = {"": 1, "masyr": 1, "masyr1": 1, "masyear": 1, "arcsecyr": 1e3, "arcsecyr1": 1e3}
# Archives write such as 99 or −999 for a magnitude that was not measured.
_BRIGHTEST, _FAINTEST = -2, 30


class Catalogue(NamedTuple):
    """Its rows that have a place, from south to north. Angles are in degrees."""

    names: AnyArray
    rows: AnyArray
    columns: dict[str, Array]
    """By role: "ra", "dec", magnitudes by band, "pmra" and "pmdec" in mas a year, and "epoch"."""
    headings: dict[str, str]
    skipped: int

    @property
    def middle(self) -> tuple[float, float]:
        ra, dec = (np.radians(self.columns[name]) for name in ("ra", "dec"))
        across, up = np.mean(np.cos(dec) * np.exp(1j * ra)), np.mean(np.sin(dec))
        return math.degrees(np.angle(across)) % 360, math.degrees(math.atan2(up, abs(across)))

    def name_of(self, at: int) -> str:
        return str(self.names[at]).strip() or f"row {self.rows[at]}"


def _role_of(name: str) -> str | None:
    plain = squashed(name).lower()
    if name.startswith("_") and len(plain) == 1:  # VizieR's _r is a distance.
        return None
    every = ((role, pattern) for role, patterns in _COLUMNS.items() for pattern in patterns)
    return next((role for role, pattern in every if re.fullmatch(pattern, plain)), None)


def _places(names: Iterable[str]) -> dict[str, int]:
    """Of rivals, the preferred name wins; then a capital, as in Rmag beside Sloan's rmag."""
    ranked = []
    for place, name in enumerate(names):
        if role := _role_of(name):
            rank = [
                bool(re.fullmatch(each, squashed(name).lower())) for each in _COLUMNS[role]
            ].index(True)
            is_small = role in (GAIA, *ZERO_POINTS) and not name[0].isupper()
            ranked.append((rank, is_small, name.startswith("_"), place, role))
    return {role: place for *_, place, role in sorted(ranked, reverse=True)}


def _column(table: LongTable, part: TablePart, role: str, place: int) -> Array:
    if role in ("ra", "dec"):
        return degrees_in(table, part, place, role == "ra")
    if role == "epoch" and isinstance(cells := part.columns[place], list):
        part = part._replace(columns={place: [cell.lstrip("J ") for cell in cells]})
    values = table.numbers(part, place)
    if role.startswith("pm"):
        if (unit := squashed(table.units[place]).lower()) not in _MAS_A_YEAR:
            raise DesignError(
                f"The unit {show(table.units[place])} of a proper motion is not mas/yr."
            )
        return values * _MAS_A_YEAR[unit]
    if role == "epoch":
        return np.where((values > 1800) & (values < 2200), values, math.nan)
    return np.where((values > _BRIGHTEST) & (values < _FAINTEST), values, math.nan)


def _names(part: TablePart, place: int | None) -> AnyArray:
    """Whole numbers stay as they are, and text as it was written."""
    cells = [""] * len(part.rows) if place is None else part.columns[place]
    return (
        cells
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "iu"
        else np.array(cells, object)
    )


def read_catalogue(source: Any, with_magnitudes: bool = True) -> Catalogue:
    with naming_if_a_file(source):
        table = open_table(source, _role_of, _NO_COORDINATES)
        places = _places(table.names)
        if not {"ra", "dec"} <= places.keys():
            raise DesignError(f"{_NO_COORDINATES} It has {show(list(table.names))}.")
        headings = {role: table.names[place] for role, place in places.items()}
        if (
            headings.get(GAIA) == "gmag"
            and headings.get("R") == "rmag"
            and not {COLOUR, BLUE} & {*places}
        ):
            del places[GAIA]  # That is Sloan's g, and not Gaia's.
        numeric = {
            r: at
            for r, at in places.items()
            if r != _NAME and (with_magnitudes or r in ("ra", "dec"))
        }
        parts = [
            (
                _names(part, places.get(_NAME)),
                np.array(part.rows),
                *(_column(table, part, *each) for each in numeric.items()),
            )
            for part in table.parts(places.values())
        ]
        if not parts:
            raise DesignError("The table has no rows.")
        names, rows, *values = map(np.concatenate, zip(*parts, strict=True))
        columns = dict(zip(numeric, values, strict=True))
        if not (kept := np.flatnonzero(np.isfinite(columns["ra"] + columns["dec"]))).size:
            raise DesignError("It has no coordinates: every row has a gap there.")
    kept = kept[np.argsort(columns["dec"][kept])]
    return Catalogue(
        names[kept],
        rows[kept],
        {r: v[kept] for r, v in columns.items()},
        headings,
        len(rows) - len(kept),
    )
