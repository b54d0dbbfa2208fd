"""What a TIPTOP file says of the tip-tilt loop. There, each star has a sensor of its own."""

import math

from aosynth.design.tip_tilt import MAX_STARS
from aosynth.errors import DesignError
from aosynth.inputs.tiptop.parameters import Parameters
from aosynth.inputs.tiptop.translated import (
    Translated,
    commonest,
    directions,
    for_each,
    lag_ms,
    narrow_band,
    one_or_each,
)

_SETS = "ASTERISM_SELECTION"
_STARS = "tip-tilt stars"


def _stars(file: Parameters, into: Translated) -> list[list[float]]:
    """Radii, angles, electrons a frame, and frame rates."""
    own = [file.numbers(f"sources_LO.{key}", 0.0) for key in ("Zenith", "Azimuth")]
    own.append(file.numbers("sensor_LO.NumberPhotons", math.inf))
    own.append(file.numbers("RTC.SensorFrameRate_LO", None))
    if _SETS not in file.sections:
        return own
    if file.word(f"{_SETS}.mode").lower() != "sets":
        into.notes.append(f"[{_SETS}] is left out: the tip-tilt stars are those of [sources_LO].")
        return own
    into.notes.append(f"The tip-tilt stars are the first set of [{_SETS}].")
    keys = [f"{_SETS}.{key}" for key in ("Zenith", "Azimuth", "NumberPhotons", "Frequencies")]
    first = [file.first_row(key) or usual for key, usual in zip(keys, own, strict=True)]
    for key in keys:  # The note above says so.
        file.shortened.pop(key, None)
    return first


def _of_each_sensor(file: Parameters, key: str, usual: float, stars: int) -> list[float]:
    """Unless there is a value for each star, TIPTOP gives all the first."""
    values = file.numbers(key, usual)
    return values if len(values) == stars else [file.number(key, usual)] * stars


def _lit_lenslets(across: float, obscuration: float) -> float:
    """As MASTSEL counts them."""
    if not 1 <= across < math.inf:
        raise DesignError(f"sensor_LO.NumberLenslets = {across:g} must be 1 or more, and finite.")
    filled = math.pi / 4 * (1 - min(abs(obscuration), 1) ** 2)
    return across**2 if across <= 2 else max(math.floor(filled * across**2), 1)


def _shared_sensor(
    file: Parameters, into: Translated, electrons: list[float], rates: list[float]
) -> tuple[dict[str, object], float]:
    """One sensor and one frame rate for all the stars, chosen whatever their order."""
    across = _of_each_sensor(file, "sensor_LO.NumberLenslets", 1.0, len(rates))
    pixels = _of_each_sensor(file, "sensor_LO.PixelScale", 0.0, len(rates))
    lenslets, obscuration = commonest(across), file.number("telescope.ObscurationRatio", 0.0)
    pixel = commonest([size for size, own in zip(pixels, across, strict=True) if own == lenslets])
    whole_fluxes = [
        count * rate * _lit_lenslets(own, obscuration)
        for count, rate, own in zip(electrons, rates, across, strict=True)
    ]
    _, rate = max(zip(whole_fluxes, rates, strict=True))
    for key, values, shared in (
        ("sensor_LO.NumberLenslets", across, f"the commonest, {lenslets:g}"),
        ("sensor_LO.PixelScale", pixels, f"{pixel:g} mas"),
        ("RTC.SensorFrameRate_LO", rates, f"the brightest one's, {rate:g} Hz"),
    ):
        if len(set(values)) > 1:
            into.notes.append(
                f"The tip-tilt stars differ in {key}, but here all have {shared}. Each keeps its "
                "whole flux."
            )
    lit = _lit_lenslets(lenslets, obscuration)
    fluxes = one_or_each([whole / lit for whole in whole_fluxes])
    return {"lenslets": lenslets, "pixel_mas": pixel or "auto", "electrons_per_s": fluxes}, rate


def _centroider(file: Parameters, into: Translated) -> dict[str, object]:
    """TIPTOP takes the centre of gravity inside a hard, round window."""
    field, key = file.number("sensor_LO.FieldOfView", 16.0), "sensor_LO.WindowRadiusWCoG"
    if file.word(key, "optimize").lower() == "optimize":
        into.asides.append(f"{key} 'optimize' is read as a weighting as wide as the star's image.")
        return {"centroid": "weighted-cog", "pixels": field}
    pixels = min(field, max(round(2 * file.positive(key), 0), 2))
    into.asides.append(f"{key} is read as a square window of {pixels:g} pixels across.")
    return {"centroid": "cog", "pixels": pixels}


def translate_tip_tilt(file: Parameters, into: Translated) -> None:
    radii, angles, electrons, rates = _stars(file, into)
    if len(radii) > MAX_STARS:
        raise DesignError(f"sources_LO has {len(radii)} stars: the limit is {MAX_STARS}.")
    if not (rates and 0 < min(rates) <= max(rates) < math.inf):
        raise DesignError("RTC.SensorFrameRate_LO must be given, above 0, and finite.")
    positions = into.positions(directions("sources_LO", radii, angles))
    table, rate = _shared_sensor(
        file,
        into,
        for_each(electrons, len(radii), "sensor_LO.NumberPhotons", _STARS),
        for_each(rates, len(radii), "RTC.SensorFrameRate_LO", _STARS),
    )
    table |= {
        "positions_arcsec": positions,
        "band_um": narrow_band(file.positive("sources_LO.Wavelength")),
        "read_noise_e": file.number("sensor_LO.SigmaRON", 0.0),
        "excess_noise": file.number("sensor_LO.ExcessNoiseFactor", 1.0),
        "dark_e_per_s": file.number("sensor_LO.Dark", 0.0),
        "sky_e_per_s": file.number("sensor_LO.SkyBackground", 0.0),
        **_centroider(file, into),
        "method": "mmse",
        "integration_ms": 1000 / rate,
        "lag_ms": lag_ms(file, into, "RTC.LoopDelaySteps_LO", rate),
    }
    if file.is_on("sensor_LO.noNoise"):
        table["noise_mas"] = 0
        into.notes.append("With sensor_LO.noNoise, TIPTOP also drops the loop's lag. It is kept.")
    elif min(electrons) == math.inf:
        into.notes.append("With no sensor_LO.NumberPhotons, the tip-tilt sensor has no noise.")
    if file.word("RTC.LoopGain_LO", "optimize").lower() == "optimize":
        # Until it is optimised: under half of the limit, whatever the delay.
        table["gain"] = round(0.8 / max(file.number("RTC.LoopDelaySteps_LO", 2.0), 2), 3)
        into.wants_tilt_gain = True
        into.asides.append("RTC.LoopGain_LO 'optimize' is done once, when the file is opened.")
    else:
        table["gain"] = file.number("RTC.LoopGain_LO")
    into.values |= {f"tip_tilt.{name}": value for name, value in table.items()}
