"""What a design has on the sky, and the values that move, add or remove one of those."""

import cmath
import math
from typing import NamedTuple

from aosynth.design import guide_star, tip_tilt
from aosynth.design.design import Design
from aosynth.design.guide_star import MAX_OFFSET_ARCSEC, Positions
from aosynth.units import ARCSEC

Values = dict[str, object]
# In radians: a new star never falls on an earlier one.
_GOLDEN_ANGLE = 2.4
# The lists with an item for each source, and the key whose value a new source gets, if any.
_SOURCE_LISTS = {
    "guide_star.magnitudes": "guide_star.magnitude",
    "guide_star.returns_per_m2_s": "guide_star.return_per_m2_s",
    "wfs.electrons_per_s": "",
}
_TILT_LISTS = {"tip_tilt.magnitudes": "tip_tilt.magnitude", "tip_tilt.electrons_per_s": ""}


class Kind(NamedTuple):
    title: str
    table: str
    most: int
    glyph: str
    symbol: str
    colour: str


STAR = Kind("Star", "guide_star", guide_star.MAX_STARS, "★", "star", "sky")
LASER = Kind("Laser", "guide_star", guide_star.MAX_STARS, "●", "o", "orange")
TILT_STAR = Kind("Tip-tilt star", "tip_tilt", tip_tilt.MAX_STARS, "★", "star", "sky")
TARGET = Kind("Target", "science", 1, "✛", "crosshair", "vermilion")


def sources(design: Design) -> dict[Kind, Positions]:
    """In arcseconds."""
    own, target = design.guide_star.constellation_arcsec, (design.science.position_arcsec,)
    if not design.guide_star.is_laser:
        return {STAR: own, TARGET: target}
    return {LASER: own, TILT_STAR: design.tip_tilt.positions_arcsec, TARGET: target}


def has_constellation(design: Design) -> bool:
    """Whether there is more to it than one natural star."""
    source = design.guide_star
    several = len(source.constellation_arcsec) > 1
    return source.is_laser or several or design.tomography.method == "mmse"


def _own_lists(design: Design, kind: Kind) -> dict[str, tuple[float, ...]]:
    """Those that are given, of the lists with an item for each source of a kind."""
    keys = _TILT_LISTS if kind is TILT_STAR else _SOURCE_LISTS
    values = {key: design.value(key) for key in keys}
    return {key: items for key, items in values.items() if isinstance(items, tuple) and items}


def are_numbered(design: Design, kind: Kind) -> bool:
    """Whether their order may matter, as it does to a list of magnitudes."""
    if kind is STAR:
        return len(design.guide_star.constellation_arcsec) > 1
    return kind is not TARGET and bool(_own_lists(design, kind))


def farthest_arcsec(design: Design) -> float:
    """In x or in y."""
    return max(abs(at) for places in sources(design).values() for place in places for at in place)


def _placed(design: Design, kind: Kind, places: Positions) -> Values:
    """A list with an item for each star grows or shrinks with them."""
    rounded = [[round(x, 6), round(y, 6)] for x, y in places]
    values: Values = {f"{kind.table}.positions_arcsec": rounded}
    for key, items in _own_lists(design, kind).items():
        usual = (_SOURCE_LISTS | _TILT_LISTS)[key]
        added = design.value(usual) if usual else items[-1]
        values[key] = (*items, *[added] * len(places))[: len(places)]
    return values if kind is TILT_STAR else values | {"guide_star.ring_count": 0}


def moved(design: Design, kind: Kind, which: int, to: complex) -> Values:
    radius, angle = min(abs(to), MAX_OFFSET_ARCSEC - 0.1), cmath.phase(to)
    if kind is TARGET:
        return {
            "science.offset_arcsec": round(radius, 1),
            "science.direction_deg": round(math.degrees(angle), 1),
        }
    places, to = sources(design)[kind], cmath.rect(radius, angle)
    new = round(to.real, 1) + 0.0, round(to.imag, 1) + 0.0
    return _placed(design, kind, (*places[:which], new, *places[which + 1 :]))


def _ring_of(design: Design, count: int) -> Values:
    """The same ring with another count. A ring of one is a source on axis."""
    on_axis = _placed(design, STAR, ((0.0, 0.0),) * count)
    return on_axis | {
        "guide_star.positions_arcsec": [[0, 0]],
        "guide_star.ring_count": count * (count > 1),
    }


def with_one_more(design: Design, kind: Kind) -> Values:
    places = sources(design)[kind]
    if kind is not TILT_STAR and design.guide_star.ring_count:
        return _ring_of(design, len(places) + 1)
    radius = min(max(0.6 * farthest_arcsec(design), 15), MAX_OFFSET_ARCSEC / 2)
    at = cmath.rect(radius, _GOLDEN_ANGLE * len(places) + (kind is TILT_STAR))
    return _placed(design, kind, (*places, (round(at.real), round(at.imag))))


def with_one_fewer(design: Design, kind: Kind) -> Values:
    if kind is not TILT_STAR and (count := design.guide_star.ring_count):
        return _ring_of(design, count - 1)
    return _placed(design, kind, sources(design)[kind][:-1])


def in_a_ring(design: Design, count: int) -> Values:
    """A first ring of lasers is as wide as the pupil at their height, to fill its beam."""
    source = design.guide_star
    values = _ring_of(design, count) | {f"guide_star.{source.brightness_list}": []}
    if source.is_laser and source.ring_radius_arcsec == Design().guide_star.ring_radius_arcsec:
        filling = design.telescope.diameter_m / 2 / source.height_m / ARCSEC
        if not source.ring_count:
            values["guide_star.ring_radius_arcsec"] = min(max(round(filling), 1), MAX_OFFSET_ARCSEC)
    return values
