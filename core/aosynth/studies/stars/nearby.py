"""The stars of a catalogue that are within reach of a target, as the design would see them."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from aosynth.design.bands import ZERO_POINTS
from aosynth.design.guide_star import MAX_OFFSET_ARCSEC
from aosynth.design.schema.fields import Number
from aosynth.design.schema.section import checked
from aosynth.errors import DesignError
from aosynth.inputs.tables.star_catalogue import BLUE, COLOUR, GAIA, RED, Catalogue
from aosynth.physics.photometry.gaia import BANDS_FROM_GAIA, USUAL_COLOUR, from_gaia, temperature_of
from aosynth.units import ARCSEC, MAS, AnyArray, Array, ComplexArray

_PATROL = Number("Patrol", "", unit="arcsec", limits=(0.1, MAX_OFFSET_ARCSEC - 0.1))
_ANGLE = Number("Position angle", "", unit="deg", limits=(-720, 720))
_EPOCH = Number("Epoch", "", limits=(1800, 2200))
# In arcseconds: the most that a star moves in a year; and how far a catalogue is of another field.
_FASTEST, _FAR = 11, 1800


class Pointing(NamedTuple):
    patrol_arcsec: float
    position_angle_deg: float
    """Of the design's +y, east of north."""
    epoch: float | None


def pointing_of(patrol: object, angle: object, epoch: object) -> Pointing:
    when = None if epoch is None else checked("epoch", _EPOCH, epoch)
    return Pointing(
        checked("patrol", _PATROL, patrol), checked("position angle", _ANGLE, angle), when
    )


class Star(NamedTuple):
    name: str
    on_sky: complex
    """From the target, west + i north, in arcseconds."""
    offset: complex
    """The same in the design's own axes."""
    magnitude: float
    temperature: float | None


class Nearby(NamedTuple):
    stars: list[Star]
    """In reach, from the brightest."""
    beyond: list[Star]
    """Those a little farther out, for a chart."""
    skipped: int
    notes: list[str]


def _offsets(
    columns: dict[str, Array], target: tuple[float, float], epoch: float | None
) -> ComplexArray:
    from astropy.coordinates import angular_separation, offset_by, position_angle  # Slow to import

    ra, dec = (np.radians(columns[name]) for name in ("ra", "dec"))
    if epoch is not None and {"pmra", "pmdec", "epoch"} <= columns.keys():
        moved = np.nan_to_num(
            (columns["pmdec"] + 1j * columns["pmra"]) * (epoch - columns["epoch"])
        )
        ra, dec = (each.rad for each in offset_by(ra, dec, np.angle(moved), np.abs(moved) * MAS))
    ends = (*np.radians(target), ra, dec)
    return np.asarray(
        1j * angular_separation(*ends) / ARCSEC * np.exp(1j * position_angle(*ends).rad)
    )


def _gaia_colours(columns: dict[str, Array]) -> Array:
    gaps = np.full(len(columns["ra"]), math.nan)
    given, derived = columns.get(COLOUR, gaps), columns.get(BLUE, gaps) - columns.get(RED, gaps)
    return np.where(np.isnan(given), derived, given)


def _magnitudes(columns: dict[str, Array], band: str) -> Array:
    own = columns.get(band, np.full(len(columns["ra"]), math.nan))
    if GAIA not in columns or band not in BANDS_FROM_GAIA:
        return own
    return np.where(np.isnan(own), from_gaia(band, columns[GAIA], _gaia_colours(columns)), own)


def _temperature(row: dict[str, Array], band: str) -> float | None:
    """From Gaia's colour, or else from the two bands that are farthest apart."""
    known = [name for name in ZERO_POINTS if name in row and not np.isnan(row[name][0])]
    colours = _gaia_colours(row)
    if not np.isnan(colours[0]) or (len(known) < 2 and band not in known):
        v, k = (float(from_gaia(name, np.zeros(1), colours)[0]) for name in "VK")
        return temperature_of("V", "K", v - k)
    if len(known) < 2:
        return None
    return temperature_of(known[0], known[-1], float(row[known[0]][0] - row[known[-1]][0]))


def check_magnitudes(catalogue: Catalogue, band: str) -> None:
    if np.isnan(_magnitudes(catalogue.columns, band)).all():
        others = [name for name in ZERO_POINTS if name in catalogue.columns and name != band]
        raise DesignError(
            f"The catalogue has no usable magnitude: the design's star is given in {band}, so it "
            f"needs values in a column such as {band}mag"
            + ", or Gaia's phot_g_mean_mag" * (band in BANDS_FROM_GAIA)
            + "."
            + f" It has {', '.join(others)}: you could set the star's band to one of those."
            * bool(others)
        )


def _notes(
    catalogue: Catalogue, near: dict[str, Array], band: str, epoch: float | None
) -> list[str]:
    converted = np.isnan(near.get(band, near["ra"] * math.nan))
    guessed = int(np.count_nonzero(converted & np.isnan(_gaia_colours(near))))
    heading = catalogue.headings.get(band, band)
    motions = sum(near.get(role, near["ra"] * math.nan) for role in ("pmra", "pmdec", "epoch"))
    unmoved = int(np.count_nonzero(np.isnan(motions))) if epoch is not None else 0
    notes = {
        f"Magnitudes in {band} converted from Gaia's: {converted.sum()}.": converted.any(),
        f"{guessed} of those have no BP − RP, so it is taken as {USUAL_COLOUR}.": guessed,
        f"The column {heading} is taken as Vega magnitudes in {band}.": heading
        in (band.lower(), f"{band.lower()}mag"),
        f"No proper motion is applied to {unmoved} of the stars in reach: that needs their pmra, "
        "pmdec and ref_epoch.": unmoved,
    }
    return [text for text, holds in notes.items() if holds]


def _refuse_none_in_reach(
    catalogue: Catalogue, target: tuple[float, float], pointing: Pointing, gaps: int
) -> None:
    if gaps:
        raise DesignError(f"None of the {gaps} stars in reach has a usable magnitude.")
    nearest = float(np.abs(_offsets(catalogue.columns, target, pointing.epoch)).min())
    if nearest > max(_FAR, 3 * pointing.patrol_arcsec):
        raise DesignError(
            "The target is far from every row of the catalogue: the nearest is "
            f"{nearest / 3600:.3g}° away. Check its coordinates: a decimal right ascension is in "
            "degrees."
        )
    raise DesignError(
        f"No star is in reach: the nearest is {nearest:.1f}″ from the target, and the patrol "
        f"radius is {pointing.patrol_arcsec:g}″."
    )


def stars_near(
    catalogue: Catalogue, target: tuple[float, float], pointing: Pointing, band: str
) -> Nearby:
    patrol, angle, epoch = pointing
    reach = (1.5 * patrol + _FASTEST * (400 if epoch else 0)) / 3600
    first, last = catalogue.columns["dec"].searchsorted([target[1] - reach, target[1] + reach])
    strip = {role: values[first:last] for role, values in catalogue.columns.items()}
    offsets, magnitudes = _offsets(strip, target, epoch), _magnitudes(strip, band)
    inside, known = np.abs(offsets) <= patrol, ~np.isnan(magnitudes)
    gaps = int(np.count_nonzero(inside & ~known))
    if not (inside & known).any():
        _refuse_none_in_reach(catalogue, target, pointing, gaps)

    def listed(chosen: AnyArray) -> list[Star]:
        return [
            Star(
                catalogue.name_of(first + at),
                complex(offsets[at]),
                complex(offsets[at]) * cmath.rect(1, -math.radians(angle)),
                float(magnitudes[at]),
                _temperature({role: values[at : at + 1] for role, values in strip.items()}, band),
            )
            for at in sorted(np.flatnonzero(chosen & known).tolist(), key=magnitudes.__getitem__)
        ]

    notes = _notes(
        catalogue, {role: values[inside & known] for role, values in strip.items()}, band, epoch
    )
    if skipped := catalogue.skipped + gaps:
        notes.append(f"Rows skipped for a gap in their place or magnitude: {skipped:,}.")
    return Nearby(
        listed(inside), listed(~inside & (np.abs(offsets) < 1.5 * patrol)), skipped, notes
    )
