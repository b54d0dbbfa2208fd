"""What a TIPTOP file says of lasers, and where their tip and tilt come from."""

from aosynth.errors import DesignError
from aosynth.inputs.tiptop.parameters import Parameters
from aosynth.inputs.tiptop.tip_tilt import translate_tip_tilt
from aosynth.inputs.tiptop.translated import HIGHEST_IN_KM, Translated
from aosynth.units import MICRON

_LOWEST_SODIUM_M = 70_000


def laser_height(file: Parameters) -> float:
    """0 for natural stars."""
    if (height := file.number("sources_HO.Height", 0.0)) < 0 or 0 < height <= HIGHEST_IN_KM:
        raise DesignError(
            f"sources_HO.Height = {height:g} must be 0 for a star, or a laser's height in m, "
            "and not in km."
        )
    return height


def _spots(file: Parameters, into: Translated, height: float) -> None:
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


def translate_lasers(file: Parameters, into: Translated, height: float) -> None:
    """After the sensor, its loop and the mirrors."""
    del into.values["wfs.band_um"]
    into.values |= {
        "guide_star.kind": "laser",
        "guide_star.height_m": height,
        "guide_star.wavelength_um": file.positive("sources_HO.Wavelength") / MICRON,
    }
    _spots(file, into, height)
    if "sensor_LO" in file.sections:
        translate_tip_tilt(file, into)
        return
    into.values["tip_tilt.noise_mas"] = 0
    for name in ("integration_ms", "lag_ms", "gain"):
        into.values[f"tip_tilt.{name}"] = into.values[f"loop.{name}"]
    into.notes.append(
        "With no [sensor_LO], tip and tilt come from a noiseless star on axis, at the lasers' rate."
    )
