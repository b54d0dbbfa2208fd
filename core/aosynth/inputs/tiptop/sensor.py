"""What a TIPTOP file says of the high-order sensors, of which each source has its own."""

import math
from statistics import fmean

from aosynth.errors import DesignError
from aosynth.inputs.tiptop.parameters import Parameters
from aosynth.inputs.tiptop.translated import (
    Translated,
    commonest,
    for_each,
    narrow_band,
    one_or_each,
)
from aosynth.units import ARCSEC

_CENTROIDERS = {"wcog": "weighted-cog", "tcog": "weighted-cog", "cog": "cog", "qc": "quad-cell"}
_SOURCES = "sources in [sources_HO]"


def _pitches(file: Parameters, into: Translated, sources: int) -> list[float]:
    if file.items(key := "sensor_HO.SizeLenslets"):
        pitches = file.positives(key)
    else:
        diameter, key = file.positive("telescope.TelescopeDiameter"), "sensor_HO.NumberLenslets"
        pitches = [diameter / across for across in file.positives(key, 20.0)]
    pitches = for_each(pitches, sources, key, _SOURCES)
    if len(set(pitches)) > 1:
        into.notes.append(
            f"The sensors differ in {key}, but all have the commonest lenslets here, "
            f"{commonest(pitches):.4g} m wide. Each source keeps its whole flux."
        )
    return pitches


def _background(file: Parameters, into: Translated) -> None:
    if spot := max(file.first_row("sensor_HO.SpotFWHM")[:2], default=0):
        into.values["wfs.spot_arcsec"] = spot / 1000
    for theirs, ours in (("Dark", "dark_e_per_s"), ("SkyBackground", "sky_e_per_s")):
        if rate := file.number(f"sensor_HO.{theirs}", 0.0):
            into.values[f"wfs.{ours}"] = rate
            into.notes.append(f"sensor_HO.{theirs} is counted, though TIPTOP ignores it.")


def _pyramid(file: Parameters, into: Translated) -> None:
    modulation = file.number("sensor_HO.Modulation", 0.0)
    into.values |= {"wfs.modulation": modulation, "wfs.optical_gain": "auto"}
    if modulation and (sizes := file.numbers("sensor_HO.SizeLenslets", None)):
        width = sizes[0] * file.positives("sensor_HO.NumberLenslets", 20.0)[0]
        if not math.isclose(width, file.number("telescope.TelescopeDiameter"), rel_tol=1e-3):
            into.notes.append(
                "The modulation is in λ/D of the telescope here. For that D, TIPTOP takes "
                f"sensor_HO.NumberLenslets times SizeLenslets, which is {width:.4g} m."
            )
    if file.number("sensor_HO.Binning", 1.0) != 1:
        into.notes.append("The pyramid's sensor_HO.Binning is left out: widen wfs.pitch_m instead.")
    into.notes.append("The pyramid's optical gain is found from the residual; TIPTOP's is 1.")


def _centroider(file: Parameters, into: Translated) -> None:
    algorithm = file.word("sensor_HO.Algorithm", "wcog").lower()
    if algorithm not in _CENTROIDERS:
        raise DesignError(
            f"sensor_HO.Algorithm = {algorithm!r} must be one of {', '.join(_CENTROIDERS)}."
        )
    into.values["wfs.centroid"] = _CENTROIDERS[algorithm]
    if file.items("sensor_HO.PixelScale"):
        into.values["wfs.pixel_arcsec"] = file.number("sensor_HO.PixelScale") / 1000
    if file.items("sensor_HO.FieldOfView") or algorithm == "cog":
        into.values["wfs.pixels"] = file.number("sensor_HO.FieldOfView")
    if algorithm == "qc" and "wfs.pixel_arcsec" in into.values:
        pixel = file.number("sensor_HO.PixelScale") / 1000
        into.values["wfs.field_arcsec"] = file.number("sensor_HO.FieldOfView", 2.0) * pixel
    if algorithm == "tcog":  # A threshold keeps the spot's own pixels, whatever the window.
        into.notes.append("sensor_HO.Algorithm 'tcog' is read as a weighting as wide as the spot.")
    elif algorithm != "wcog":
        return
    elif file.word("sensor_HO.WindowRadiusWCoG") == "optimize":
        into.notes.append("sensor_HO.WindowRadiusWCoG 'optimize' is read as the spot's own width.")
    else:
        into.values["wfs.window_pixels"] = file.number("sensor_HO.WindowRadiusWCoG", 5.0)


def _given_noise(file: Parameters, sources: int) -> list[float]:
    """The rms difference of path across each sensor's lenslet, in m; none if it is not given."""
    if not (variances := file.numbers(key := "sensor_HO.NoiseVariance", None)):
        return []
    if min(variances) < 0:
        raise DesignError(f"{key} must not be negative.")
    per_radian = min(file.numbers("sources_science.Wavelength")) / (2 * math.pi)
    return [math.sqrt(each) * per_radian for each in for_each(variances, sources, key, _SOURCES)]


def translate_sensor(file: Parameters, into: Translated, sources: int, rate: float) -> None:
    kind = file.word("sensor_HO.WfsType", "Shack-Hartmann").lower()
    if kind not in ("shack-hartmann", "pyramid"):
        raise DesignError(f"sensor_HO.WfsType = {kind!r} must be 'Shack-Hartmann' or 'Pyramid'.")
    pitches, wavelength = _pitches(file, into, sources), file.positive("sources_HO.Wavelength")
    pitch, excess = commonest(pitches), file.number("sensor_HO.ExcessNoiseFactor", 1.0)
    key = "sensor_HO.NumberPhotons"
    electrons = for_each(file.numbers(key, math.inf), sources, key, _SOURCES)
    into.values |= {
        "wfs.kind": kind,
        "wfs.pitch_m": pitch,
        "wfs.band_um": narrow_band(wavelength),
        "wfs.read_noise_e": file.number("sensor_HO.SigmaRON", 0.0),
        "wfs.excess_noise": excess,
    }
    _background(file, into)
    (_pyramid if kind == "pyramid" else _centroider)(file, into)
    if not (paths := _given_noise(file, sources)):
        if not file.items(key):
            into.notes.append(f"With no {key}, the sensor has no noise.")
    elif kind == "pyramid":  # The flux whose photon noise is this variance
        variances = ((2 * math.pi * path / wavelength) ** 2 for path in paths)
        electrons = [excess / variance if variance else math.inf for variance in variances]
        into.values |= {"wfs.read_noise_e": 0, "wfs.dark_e_per_s": 0, "wfs.sky_e_per_s": "auto"}
    else:
        squares = [(path / own) ** 2 for path, own in zip(paths, pitches, strict=True)]
        into.values["wfs.nea_arcsec"] = math.sqrt(fmean(squares)) / ARCSEC
        if len(set(squares)) > 1:
            into.notes.append(
                "The sensors differ in sensor_HO.NoiseVariance, but all have the mean here. To "
                f"give each its own noise, use {key}."
            )
    into.values["wfs.electrons_per_s"] = one_or_each(
        [count * rate * (pitch / own) ** 2 for count, own in zip(electrons, pitches, strict=True)]
    )
