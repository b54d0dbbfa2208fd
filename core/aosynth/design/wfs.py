"""[wfs]: the wavefront sensor and its detector."""

import math
from typing import Annotated, Literal

from aosynth.design.guide_star import MAX_STARS
from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import AUTO, Choice, Items, Number, OneOrEach, Switch, show
from aosynth.design.schema.section import Section
from aosynth.errors import DesignError

_MANY_PIXELS = when.choice_is("wfs.centroid", "cog", "weighted-cog")
_PLAIN_COG = when.choice_is("wfs.centroid", "cog")


def pitch_field(label: str, help: str, *needs: when.Condition) -> Number:
    return Number(
        label, help, unit="m", limits=(0.001, 100), usual=(0.1, 1.5), log=True, needs=needs
    )


def check_passband(key: str, band: tuple[float, float]) -> None:
    if band[0] >= band[1]:
        raise DesignError(
            f"{key} = {show(band)} is empty: the first wavelength must be shorter than the second.",
            key,
        )


def _per_pixel(label: str, help: str, auto: bool = False) -> Number:
    return Number(
        label,
        help,
        unit="e⁻/s",
        limits=(0, 1e12),
        usual=(0, 2000),
        auto=auto,
        advanced=True,
        newer=True,
        needs=when.NOISE_FROM_PHOTONS,
    )


class SensorTable(Section):
    table = "wfs"
    title = "Wavefront sensor"

    kind: Annotated[
        str,
        Choice(
            "Sensor",
            "The pyramid has four faces in refined, and is a pair of roofs in paper.",
            options=("shack-hartmann", "pyramid"),
            captions={"shack-hartmann": "Shack–Hartmann"},
            brings={"pyramid": {"wfs.optical_gain": AUTO}},
            needs=(when.CORRECTING,),
        ),
    ] = "shack-hartmann"
    pitch_m: Annotated[
        float, pitch_field("Lenslet pitch", "Width of a lenslet or pyramid pixel, on the pupil.")
    ] = 0.2
    modulation: Annotated[
        float,
        Number(
            "Modulation",
            "Radius of the pyramid's modulation.",
            unit="λ/D",
            limits=(0, 200),
            usual=(0, 15),
            needs=(when.CORRECTING, when.PYRAMID),
        ),
    ] = 3.0
    optical_gain: Annotated[
        float | Literal["auto"],
        Number(
            "Optical gain",
            "The pyramid's loss of sensitivity. Auto finds it from the residual, in refined. "
            "The loop gain is taken as corrected for it.",
            limits=(1e-6, 1),
            usual=(0.1, 1),
            auto=True,
            needs=(when.CORRECTING, when.PYRAMID),
        ),
    ] = 1.0
    read_noise_e: Annotated[
        float,
        Number(
            "Read noise",
            "Per pixel and frame, rms.",
            unit="e⁻",
            limits=(0, 1000),
            usual=(0, 10),
            needs=when.NOISE_FROM_PHOTONS,
        ),
    ] = 2.0
    throughput: Annotated[
        float,
        Number(
            "Throughput",
            "Electrons per photon: a star's above the air, and a laser's at the ground.",
            limits=(1e-6, 1),
            usual=(0.02, 1),
            advanced=True,
            needs=when.PHOTONS_FROM_MAGNITUDES,
        ),
    ] = 0.31
    band_um: Annotated[
        tuple[float, float],
        Items(
            "Passband",
            "Shortest and longest wavelength that the sensor uses.",
            unit="µm",
            item=Number("Passband", "", unit="µm", limits=(0.2, 30), usual=(0.3, 2.5)),
            count=(2, 2),
            advanced=True,
            needs=(when.CORRECTING, when.either(when.NATURAL, when.SKY_FROM_MAGNITUDE)),
        ),
    ] = (0.332, 1.0)
    centroid: Annotated[
        str,
        Choice(
            "Centroider",
            "How a spot's position is measured; cog is the centre of gravity.",
            options=("cog", "quad-cell", "weighted-cog"),
            advanced=True,
            needs=when.SPOTS,
        ),
    ] = "cog"
    pixels: Annotated[
        int,
        Number(
            "Pixels across",
            "Pixels across one lenslet.",
            limits=(2, 4096),
            usual=(2, 16),
            whole=True,
            advanced=True,
            needs=(*when.SPOTS, _MANY_PIXELS, when.either(_PLAIN_COG, when.REAL_PIXELS)),
        ),
    ] = 6
    pixel_arcsec: Annotated[
        float | Literal["auto"],
        Number(
            "Pixel size",
            "Auto is half of λ over the pitch; in refined, half the spot's FWHM if that is more.",
            unit="arcsec",
            limits=(0.001, 100),
            usual=(0.1, 2),
            log=True,
            auto=True,
            advanced=True,
            needs=(*when.SPOTS, _MANY_PIXELS),
        ),
    ] = "auto"
    window_pixels: Annotated[
        float | Literal["auto"],
        Number(
            "Window FWHM",
            "Of the Gaussian weighting. Auto is the spot's, and paper uses no less.",
            unit="px",
            limits=(0.01, 256),
            usual=(1, 8),
            auto=True,
            advanced=True,
            needs=(*when.SPOTS, when.choice_is("wfs.centroid", "weighted-cog")),
        ),
    ] = "auto"
    diffusion_pixels: Annotated[
        float,
        Number(
            "Diffusion",
            "FWHM of the detector's charge diffusion. Real ones have about 0.7.",
            unit="px",
            limits=(0, 20),
            usual=(0, 1.5),
            advanced=True,
            newer=True,
            needs=(*when.SPOTS, when.REAL_PIXELS),
        ),
    ] = 0.0
    excess_noise: Annotated[
        float,
        Number(
            "Excess noise",
            "Multiplies the variance of the photon noise: 2 for an EMCCD.",
            limits=(1, 100),
            usual=(1, 3),
            advanced=True,
            needs=when.NOISE_FROM_PHOTONS,
        ),
    ] = 1.0
    spatial_filter: Annotated[
        bool,
        Switch(
            "Spatial filter",
            "A perfect field stop ahead of the sensor, which removes aliasing.",
            advanced=True,
            needs=(when.CORRECTING, when.ALIASED),
        ),
    ] = False
    electrons_per_s: Annotated[
        float | tuple[float, ...] | Literal["auto"],
        OneOrEach(
            "Flux",
            "Per lenslet, for all stars or lasers or for each. Auto derives it from their light.",
            unit="e⁻/s",
            limits=(1e-3, 1e18),
            usual=(1e3, 1e7),
            log=True,
            auto=True,
            infinite=True,
            most=MAX_STARS,
            advanced=True,
            needs=when.NOISE_FROM_PHOTONS,
        ),
    ] = "auto"
    nea_arcsec: Annotated[
        float | Literal["auto"],
        Number(
            "Slope noise",
            "Noise-equivalent angle of one slope in open loop, rms. Auto derives it.",
            unit="arcsec",
            limits=(0, 1000),
            usual=(0, 0.5),
            auto=True,
            advanced=True,
            needs=(when.CORRECTING, when.NOISY, when.SHACK_HARTMANN),
        ),
    ] = "auto"

    spot_arcsec: Annotated[
        float | Literal["auto"],
        Number(
            "Source size",
            "FWHM of the source itself, such as a moon. Auto is 0 for a star, and 1 for a laser.",
            unit="arcsec",
            limits=(0, 20),
            usual=(0, 3),
            auto=True,
            advanced=True,
            newer=True,
            needs=(when.CORRECTING, when.SEES_THE_SOURCE),
        ),
    ] = "auto"
    sky_mag_arcsec2: Annotated[
        float,
        Number(
            "Sky",
            "Of one square arcsecond, in the star's band, or in V for a laser; inf is no sky.",
            unit="mag",
            limits=(-10, 40),
            usual=(14, 22),
            infinite=True,
            advanced=True,
            newer=True,
            needs=(*when.NOISE_FROM_PHOTONS, when.is_auto("wfs.sky_e_per_s")),
        ),
    ] = math.inf
    sky_e_per_s: Annotated[
        float | Literal["auto"],
        _per_pixel("Sky flux", "Per pixel. Auto derives it from the sky's magnitude.", auto=True),
    ] = "auto"
    dark_e_per_s: Annotated[float, _per_pixel("Dark current", "Per pixel.")] = 0.0
    field_arcsec: Annotated[
        float,
        Number(
            "Field of view",
            "Width of a whole quad cell, or diameter of a pyramid's field stop.",
            unit="arcsec",
            limits=(0.01, 100),
            usual=(0.5, 8),
            advanced=True,
            newer=True,
            needs=(*when.NOISE_FROM_PHOTONS, when.FOUR_PIXELS, when.FIELD_MATTERS),
        ),
    ] = 2.0

    def check(self) -> None:
        check_passband("wfs.band_um", self.band_um)
        if self.kind == "pyramid" and self.nea_arcsec != AUTO:
            raise DesignError(
                f"wfs.nea_arcsec = {self.nea_arcsec:g} does not apply to a pyramid, whose signal "
                'is no angle: set it to "auto", and give a magnitude or wfs.electrons_per_s.',
                "wfs.nea_arcsec",
            )
