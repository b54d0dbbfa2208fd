"""What a TIPTOP file says of lasers, tomography, further mirrors and the tip-tilt loop."""

import cmath
import math

from aosynth.design.tip_tilt import MAX_STARS
from aosynth.errors import DesignError
from aosynth.inputs.tiptop.syntax import Parameters, Translated
from aosynth.units import MICRON

_LOWEST_SODIUM_M = 70_000
_MOST_MODEL_LAYERS = 40
_SETS = "ASTERISM_SELECTION"
# These have no counterpart here, and TIPTOP's result depends on them.
_OF_THE_TIP_TILT_LOOP = {
    *("sensor_lo.windowradiuswcog", "sensor_lo.noisevariance", "sensor_lo.addaliaserror"),
    *("telescope.extraerrorlonm", "telescope.glfocusonngs"),
}
_OF_SEVERAL_MIRRORS = {"dm.optimizationconditioning", "sensor_ho.addmcaowfsensconeerror"}


def positions(section: str, radii: list[float], angles: list[float]) -> list[list[float]]:
    if len(radii) != len(angles) or not all(map(math.isfinite, (*radii, *angles))):
        raise DesignError(f"{section} needs one finite Azimuth for each Zenith.")
    places = map(cmath.rect, radii, map(math.radians, angles))
    return [[round(place.real, 12) + 0.0, round(place.imag, 12) + 0.0] for place in places]


def narrow_band(wavelength: float) -> list[float]:
    """The flux is given outright, so only the middle of a band matters."""
    return [float(f"{share * wavelength / MICRON:.12g}") for share in (0.999, 1.001)]


def lag_ms(file: Parameters, into: Translated, key: str, rate: float) -> float:
    if (delay := file.number(key, 2.0)) < 1:
        into.notes.append(f"{key} = {delay:g} is raised to 1, the least a loop can have.")
    return max(delay - 1, 0) * 1000 / rate


def _lasers(file: Parameters, into: Translated, height: float) -> None:
    del into.values["wfs.band_um"]
    into.values |= {
        "guide_star.kind": "laser",
        "guide_star.height_m": height,
        "guide_star.wavelength_um": file.positive("sources_HO.Wavelength") / MICRON,
    }
    assumed = []
    if file.items("sensor_HO.SpotFWHM"):
        into.values.setdefault("wfs.spot_arcsec", 0)
    else:
        assumed.append("1″ wide")
    if height < _LOWEST_SODIUM_M:  # The file has no range gate.
        into.values["guide_star.thickness_m"] = 0
    else:
        assumed.append("elongated by 11 km of sodium, from a central launch")
    if assumed and "wfs.nea_arcsec" not in into.values:
        into.notes.append(
            f"The laser's spots are taken as {' and '.join(assumed)}, unlike TIPTOP's."
        )


def _field_radius(file: Parameters) -> float:
    """Of the disc with the same mean square radius as the directions that the mirrors fit."""
    radii = file.numbers("DM.OptimizationZenith", 0.0)
    weights = file.numbers("DM.OptimizationWeight", None) or [1.0] * len(radii)
    file.items("DM.OptimizationAzimuth")
    if len(weights) != len(radii) or min(weights) < 0 or not 0 < sum(weights) < math.inf:
        raise DesignError("DM needs an OptimizationWeight for each OptimizationZenith, not all 0.")
    squared = sum(weight * radius**2 for weight, radius in zip(weights, radii, strict=True))
    return float(f"{math.sqrt(2 * squared / sum(weights)):.4g}")


def _tomography(file: Parameters, into: Translated, stars: int, laser: bool) -> None:
    pitches = file.numbers("DM.DmPitchs")
    if stars == len(pitches) == 1 and not laser:  # There, TIPTOP ignores the mirror's height.
        return
    heights = file.numbers("DM.DmHeights", 0.0)
    if len(heights) != len(pitches):
        raise DesignError(f"DM.DmHeights needs one value for each of the {len(pitches)} DmPitchs.")
    into.values["dm.conjugation_m"] = heights[0]
    layers = file.number("DM.NumberReconstructedLayers", 10.0)
    if len(pitches) == 1 and (stars == 1 or layers == 1):
        return
    into.values |= {
        "tomography.method": "mmse",
        "tomography.layers": min(layers, _MOST_MODEL_LAYERS),
        "tomography.field_radius_arcsec": (radius := _field_radius(file)),
        "tomography.mirror_heights_m": heights[1:],
        "tomography.mirror_pitches_m": pitches[1:],
    }
    if radius:
        into.notes.append(f"The optimised directions are read as a disc of {radius:g}″ in radius.")
    if len(pitches) > 1:
        into.effective |= _OF_SEVERAL_MIRRORS


def _tip_tilt_stars(file: Parameters, into: Translated) -> list[list[float]]:
    """Radii, angles, electrons a frame, and frame rates."""
    own = [file.numbers(f"sources_LO.{key}", 0.0) for key in ("Zenith", "Azimuth")]
    own.append(file.numbers("sensor_LO.NumberPhotons", math.inf))
    own.append(file.numbers("RTC.SensorFrameRate_LO", None))
    if _SETS.lower() not in file.sections:
        return own
    if file.word(f"{_SETS}.mode").lower() != "sets":
        into.notes.append(f"[{_SETS}] is left out: the tip-tilt stars are those of [sources_LO].")
        return own
    into.notes.append(f"The tip-tilt stars are the first set of [{_SETS}].")
    keys = ("Zenith", "Azimuth", "NumberPhotons", "Frequencies")
    return [file.first_row(f"{_SETS}.{key}") or usual for key, usual in zip(keys, own, strict=True)]


def _for_each(values: list[float], stars: int, key: str) -> list[float]:
    if len(values) not in (1, stars):
        raise DesignError(f"{key} has {len(values)} values for {stars} tip-tilt stars.")
    return values * (stars // len(values))


def _tip_tilt(file: Parameters, into: Translated) -> None:
    radii, angles, electrons, rates = _tip_tilt_stars(file, into)
    if len(radii) > MAX_STARS:
        raise DesignError(f"sources_LO has {len(radii)} stars: the limit is {MAX_STARS}.")
    if not (rates and 0 < min(rates) <= max(rates) < math.inf):
        raise DesignError("RTC.SensorFrameRate_LO must be given, above 0, and finite.")
    if len(set(rates)) > 1:
        into.notes.append(f"All the tip-tilt stars are read at the first's rate, {rates[0]:g} Hz.")
    fluxes = zip(
        _for_each(electrons, len(radii), "sensor_LO.NumberPhotons"),
        _for_each(rates, len(radii), "RTC.SensorFrameRate_LO"),
        strict=True,
    )
    per_second = [count * rate for count, rate in fluxes]
    table: dict[str, object] = {
        "positions_arcsec": positions("sources_LO", radii, angles),
        "electrons_per_s": per_second if len(set(per_second)) > 1 else per_second[0],
        "band_um": narrow_band(file.positive("sources_LO.Wavelength")),
        "lenslets": file.number("sensor_LO.NumberLenslets", 1.0),
        "read_noise_e": file.number("sensor_LO.SigmaRON", 0.0),
        "excess_noise": file.number("sensor_LO.ExcessNoiseFactor", 1.0),
        "dark_e_per_s": file.number("sensor_LO.Dark", 0.0),
        "sky_e_per_s": file.number("sensor_LO.SkyBackground", 0.0),
        "pixels": file.number("sensor_LO.FieldOfView", 16.0),
        "pixel_mas": file.number("sensor_LO.PixelScale", 0.0) or "auto",
        "integration_ms": 1000 / rates[0],
        "lag_ms": lag_ms(file, into, "RTC.LoopDelaySteps_LO", rates[0]),
    }
    if file.word("sensor_LO.noNoise").lower() == "true":
        table["noise_mas"] = 0
    if file.word("RTC.LoopGain_LO", "optimize").lower() == "optimize":
        # Until it is optimised: under half of the limit, whatever the delay.
        table["gain"] = round(0.8 / max(file.number("RTC.LoopDelaySteps_LO", 2.0), 2), 3)
        into.wants_tilt_gain = True
        into.asides.append("RTC.LoopGain_LO 'optimize' is done once, when the file is opened.")
    else:
        table["gain"] = file.number("RTC.LoopGain_LO")
    into.values |= {f"tip_tilt.{name}": value for name, value in table.items()}
    into.effective |= _OF_THE_TIP_TILT_LOOP


def translate_guiding(file: Parameters, into: Translated) -> None:
    """After the sensor and its loop."""
    radii, angles = (file.numbers(f"sources_HO.{key}", 0.0) for key in ("Zenith", "Azimuth"))
    into.values["guide_star.positions_arcsec"] = positions("sources_HO", radii, angles)
    if (height := file.number("sources_HO.Height", 0.0)) < 0:
        raise DesignError(
            f"sources_HO.Height = {height:g} must be 0 for a star, or above for a laser."
        )
    _tomography(file, into, len(radii), laser=height > 0)
    if not height:
        if "sources_lo" in file.sections:
            into.notes.append("The tip-tilt loop of [sources_LO] is left out, and so is its error.")
        return
    _lasers(file, into, height)
    if "sensor_lo" in file.sections:
        _tip_tilt(file, into)
        return
    into.values["tip_tilt.noise_mas"] = 0
    for name in ("integration_ms", "lag_ms", "gain"):
        into.values[f"tip_tilt.{name}"] = into.values[f"loop.{name}"]
    into.notes.append(
        "With no [sensor_LO], tip and tilt come from a noiseless star on axis, at the lasers' rate."
    )
