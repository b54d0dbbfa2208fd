"""What a frame's header says of its pixels and its band, in any of the usual dialects."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from aosynth.design.bands import FILTERS
from aosynth.design.science import Science
from aosynth.errors import DesignError
from aosynth.inputs.images.star_frame import Header, HeaderCard, StarFrame
from aosynth.units import MAS

_SCALES = """PIXSCALE PIXSCAL PIXSCAL1 PIXELSCL PIXSCL PIX_SCAL PIXSCMAS PSCALE PLTSCALE PLATESCL
    SECPIX SECPIX1 SCALE"""
_CENTRES = """CENWAVE EFFWAVE WAVELEN WAVELENG WAVELNTH WAVELENGTH CENTWAVE CWAVE CWLEN WLEN LAMBDA
    WAVE PHOTPLAM"""
_WIDTHS = "BANDWID BANDWIDT BANDWDTH BANDWIDTH"
_FILTERS = "FILTER FILTER1 FILTER2 FILTNAME FILTNAM BAND"
_SATURATION = "SATURATE SATLEVEL SATURLEV SATLEV"
# In mas, and in µm. The first that matches counts.
_ANGLES = {
    r"mas|milli-?arc\w*": 1.0,
    r"arc ?-?sec\w*|asec|\"": 1e3,
    r"deg\w*": 3.6e6,
    r"rad|radians?": 1 / MAS,
}
_LENGTHS = {
    r"um|micro\w*": 1.0,
    r"nm|nanomet\w*": 1e-3,
    r"ang|angstro\w*": 1e-4,
    r"m|met(er|re)s?": 1e6,
}
# Where cameras with adaptive optics work, in µm.
_USUAL_UM = 0.35, 14


class Taken(NamedTuple):
    values: dict[str, object]
    """For `Design.with_values`."""
    note: str


def _number(header: Header, key: str) -> float:
    """0 if there is none. Some cameras write numbers as text."""
    value = header.get(key, HeaderCard(0)).value
    try:
        number = 0.0 if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        return 0.0
    return number if math.isfinite(number) else 0.0


def _positive(header: Header, names: str) -> Iterator[tuple[str, float]]:
    """In the order of `names`. ESO's keywords have further words before them."""
    for name in names.split():
        for key in header:
            is_meant = key == name or (
                key.startswith("ESO ") and key.endswith(f" {name}") and name != "SCALE"
            )
            if is_meant and (number := _number(header, key)) > 0:
                yield key, number


def _unit(text: object, units: Mapping[str, float]) -> float | None:
    found = (
        factor
        for pattern, factor in units.items()
        if re.search(rf"(?<![a-z])({pattern})(?![a-z])", str(text).lower())
    )
    return next(found, None)


def _scale_of_coordinates(header: Header) -> Iterator[tuple[str, float]]:
    def step(axis: int) -> float:
        if whole := math.hypot(*(_number(header, f"CD{row}_{axis}") for row in (1, 2))):
            return whole
        turned = [
            _number(header, f"CDELT{row}") * _number(header, f"PC{row}_{axis}") for row in (1, 2)
        ]
        return math.hypot(*turned) or abs(_number(header, f"CDELT{axis}"))

    key = next((key for key in ("CD1_1", "CD2_1", "CDELT1") if _number(header, key)), None)
    if key is None:
        return
    unit = header.get("CUNIT1", HeaderCard("")).value
    # The standard's unit is the degree, but many a camera writes a step of 1 and means a pixel.
    factor = _unit(unit or header[key].comment, _ANGLES) or 3.6e6 * (not unit and step(1) < 1e-3)
    if factor and factor * step(1) < 1e5:
        if step(2) and abs(step(2) / step(1) - 1) > 0.02:
            raise DesignError(f"By {key} and the rest, the image's pixels are not square.")
        yield key, factor * math.sqrt(step(1) * (step(2) or step(1)))


def _scales(header: Header) -> Iterator[tuple[str, float]]:
    yield from _scale_of_coordinates(header)
    for key, number in _positive(header, _SCALES):
        comment = header[key].comment
        unit = 1.0 if key.endswith("MAS") else _unit(comment, _ANGLES)
        is_clear = unit or key != "SCALE"
        if is_clear and not re.search(r"(/|per) ?(mm|um|micron)", comment.lower()):
            # No camera behind adaptive optics has pixels of an arcsecond.
            yield key, number * (unit or (1.0 if number >= 1 else 1e3))


def pixel_scale(frame: StarFrame) -> Taken:
    if not (found := list(_scales(frame.header))):
        raise DesignError(
            "The image has no pixel scale: give it in mas, under Pixel or with --pixel-mas.",
            "science.pixel_mas",
        )
    (key, mas), *others = found
    for other, rival in others:
        if abs(rival / mas - 1) > 0.05:
            raise DesignError(
                f"The image's {key} gives pixels of {mas:.5g} mas, but its {other} gives "
                f"{rival:.5g}: give the right one, under Pixel or with --pixel-mas.",
                "science.pixel_mas",
            )
    return Taken({"science.pixel_mas": mas}, f"The pixel scale, {mas:.5g} mas, is from {key}.")


def _in_microns(number: float, unit: object, near_um: float) -> float | None:
    """The factor. With no unit, whichever puts it nearest to the design's wavelength."""
    stated = _unit(unit, _LENGTHS)
    if stated and 0.2 <= stated * number <= 50:
        return stated
    usual = [each for each in _LENGTHS.values() if _USUAL_UM[0] <= each * number <= _USUAL_UM[1]]
    return min(usual, key=lambda each: abs(math.log(each * number / near_um)), default=None)


def _centres(frame: StarFrame) -> Iterator[tuple[str, float, object]]:
    header = frame.header
    if frame.plane is not None:
        steps = frame.plane + 1 - (_number(header, "CRPIX3") or 1)
        step = _number(header, "CD3_3") or _number(header, "CDELT3")
        yield (
            "CRVAL3",
            _number(header, "CRVAL3") + steps * step,
            header.get("CUNIT3", HeaderCard("")).value,
        )
    for key, number in _positive(header, _CENTRES):
        yield key, number, header[key].comment


def at_wavelength(
    science: Science, centre_um: float, width_um: float | None = None
) -> dict[str, object]:
    """With no width, the design's stays if its band is much the same."""
    if width_um is None:
        if centre_um == science.centre_um:
            return {}
        width_um = science.width_um * (abs(centre_um / science.centre_um - 1) < 0.03)
    return {
        "science.band": "custom",
        "science.wavelength_um": centre_um,
        "science.bandwidth_um": width_um,
    }


def _width(frame: StarFrame, centre: float) -> float | None:
    """In the unit of `centre`."""
    header = frame.header
    if frame.plane is not None:
        return 0.0
    low, high = _number(header, "MINWAVE"), _number(header, "MAXWAVE")
    widths = [high - low] * (0 < low < high)
    widths += [_number(header, key) for key in _WIDTHS.split() if key in header]
    return next((width for width in widths if 0 <= width < 0.6 * centre), None)


def science_band(frame: StarFrame, science: Science) -> Taken:
    names = {name.upper(): name for name in FILTERS} | {"KSHORT": "Ks"}
    words = {key: str(frame.header.get(key, HeaderCard("")).value) for key in _FILTERS.split()}
    filters = [
        (key, names[word])
        for key, text in words.items()
        if (word := re.sub(r"[ _]", "", text.upper())) in names
    ]
    for key, number, unit in _centres(frame):
        if factor := _in_microns(number, unit, science.centre_um):
            centre, width = float(f"{factor * number:.9g}"), _width(frame, number)
            if width is not None:
                width = float(f"{factor * width:.9g}")
            elif filters and abs((band := FILTERS[filters[0][1]]).centre_um / centre - 1) < 0.05:
                width = band.width_um
            values = at_wavelength(science, centre, width)
            wide = values.get("science.bandwidth_um", science.width_um)
            said = f"The band is {wide:.3g} µm wide." if wide else "It is taken as one wavelength."
            return Taken(values, f"The wavelength, {centre:.5g} µm, is from {key}. {said}")
    for key, name in filters:
        return Taken({"science.band": name}, f"The band, {name}, is from {key}.")
    return Taken(
        {},
        f"The image does not give its wavelength, so it is the design's, {science.centre_um:g} µm. "
        "If that is wrong, set science.wavelength_um.",
    )


def saturation(frame: StarFrame) -> float:
    return next((level for _, level in _positive(frame.header, _SATURATION)), math.inf)


def airmass(frame: StarFrame) -> float | None:
    return next((mass for _, mass in _positive(frame.header, "AIRMASS") if 1 <= mass < 10), None)
