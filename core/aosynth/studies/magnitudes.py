"""Stars are counted by magnitude, so a design that gives only its star's flux needs one derived."""

import math
from typing import NamedTuple

from aosynth.design.bands import FILTERS, ZERO_POINTS
from aosynth.design.design import Design
from aosynth.design.keys import why_idle
from aosynth.physics.photometry.flux import starlight
from aosynth.physics.tip_tilt.loop import tip_tilt_of

# Over its middle. A passband this narrow only names a wavelength, as a TIPTOP import's does.
_NARROWEST = 0.005
_WAVELENGTHS_UM = 0.2, 30  # The limits of a passband in a design
_BANDS = [band for band in FILTERS if band in ZERO_POINTS]


class DerivedMagnitude(NamedTuple):
    values: dict[str, object]
    """With these, the star's flux follows its magnitude."""
    notes: tuple[str, ...]


def _tables(design: Design) -> tuple[str, str]:
    """Those of the natural star, and of its sensor."""
    return ("tip_tilt", "tip_tilt") if design.guide_star.is_laser else ("guide_star", "wfs")


def _usual_passband(design: Design) -> dict[str, object]:
    """For a bare wavelength: the nearest band, and its filter's width. Otherwise nothing."""
    star, sensor = _tables(design)
    shortest, longest = design.value(f"{sensor}.band_um")
    middle = (shortest + longest) / 2
    sky = design.value(f"{sensor}.sky_e_per_s"), design.value(f"{sensor}.sky_mag_arcsec2")
    sets_the_sky = sky[0] == "auto" and sky[1] != math.inf
    if longest - shortest > _NARROWEST * middle or sets_the_sky:
        return {}
    band = min(_BANDS, key=lambda name: abs(math.log(FILTERS[name].centre_um / middle)))
    half = middle * FILTERS[band].width_um / FILTERS[band].centre_um / 2
    least, most = _WAVELENGTHS_UM
    passband = max(round(middle - half, 3), least), min(round(middle + half, 3), most)
    return {f"{star}.band": band, f"{sensor}.band_um": passband}


def _flux_at_zero_magnitude(design: Design) -> float:
    """Electrons a second in one lenslet."""
    laser, tilt = design.guide_star.is_laser, design.tip_tilt
    star, sensor = (tilt, tilt) if laser else (design.guide_star, design.wfs)
    area = design.wfs.pitch_m**2
    if laser:
        area = tip_tilt_of(design, design.telescope.obscuration).camera.area
    light = starlight(star.band, star.temperature_k, (0.0,), math.inf, sensor.band_um)
    return light.sources[0] * sensor.throughput * area


def derived_magnitude(design: Design) -> DerivedMagnitude:
    """Empty unless the noise comes from a flux that is given, and finite."""
    star, sensor = _tables(design)
    given = design.value(key := f"{sensor}.electrons_per_s")
    fluxes = given if isinstance(given, tuple) else (given,)
    if given == "auto" or why_idle(design, key) or min(fluxes) == math.inf:
        return DerivedMagnitude({}, ())
    passband = _usual_passband(design)
    lit = design.with_values(passband)
    zero_point = _flux_at_zero_magnitude(lit)
    listed = ", ".join(f"{2.5 * math.log10(zero_point / f):.1f}" for f in fluxes if f < math.inf)
    band, (shortest, longest) = lit.value(f"{star}.band"), lit.value(f"{sensor}.band_um")
    note = (
        f"{key} gives a flux and no magnitude, so coverage assumes a throughput of "
        f"{lit.value(f'{sensor}.throughput'):g} from {shortest:g} to {longest:g} µm"
        + f", as wide as the {band} band,"
        * bool(passband)
        + f" and stars of {lit.value(f'{star}.temperature_k'):g} K. That makes the given flux "
        f"{band} = {listed}. Coverage depends on this. For your own sensor, set that key to "
        f'"auto", and give {sensor}.throughput and {sensor}.band_um.'
    )
    return DerivedMagnitude(passband | {key: "auto"}, (note,))
