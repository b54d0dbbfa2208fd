"""[wfs]: the wavefront sensor and its detector."""

from typing import Annotated, Literal

from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import AUTO, Choice, Items, Number, Switch, show
from aosynth.design.schema.section import Section
from aosynth.errors import DesignError


def pitch_field(label: str, help: str, *needs: when.Condition) -> Number:
    return Number(
        label, help, unit="m", limits=(0.001, 100), usual=(0.1, 1.5), log=True, needs=needs
    )


class Sensor(Section):
    table = "wfs"
    title = "Wavefront sensor"

    kind: Annotated[
        str,
        Choice(
            "Sensor",
            "The pyramid is the linear model: it does not saturate, and you give its optical gain.",
            options=("shack-hartmann", "pyramid"),
            captions={"shack-hartmann": "Shack–Hartmann", "pyramid": "pyramid (linear model)"},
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
        float,
        Number(
            "Optical gain",
            "The pyramid's loss of sensitivity on sky. The loop gain is taken as corrected for it.",
            limits=(1e-6, 1),
            usual=(0.1, 1),
            needs=(when.CORRECTING, when.counts("noise"), when.PYRAMID),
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
            "Electrons per photon at the top of the atmosphere.",
            limits=(1e-6, 1),
            usual=(0.02, 1),
            advanced=True,
            needs=when.PHOTONS_FROM_STAR,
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
            needs=(when.CORRECTING,),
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
            needs=(*when.SPOTS, when.choice_is("wfs.centroid", "cog")),
        ),
    ] = 6
    pixel_arcsec: Annotated[
        float | Literal["auto"],
        Number(
            "Pixel size",
            "Auto is half of λ over the lenslet pitch.",
            unit="arcsec",
            limits=(0.001, 100),
            usual=(0.1, 2),
            log=True,
            auto=True,
            advanced=True,
            needs=(*when.SPOTS, when.choice_is("wfs.centroid", "cog", "weighted-cog")),
        ),
    ] = "auto"
    window_pixels: Annotated[
        float | Literal["auto"],
        Number(
            "Window FWHM",
            "Of the Gaussian weighting. Auto, and the least used, is the spot's.",
            unit="px",
            limits=(0.01, 256),
            usual=(1, 8),
            auto=True,
            advanced=True,
            needs=(*when.SPOTS, when.choice_is("wfs.centroid", "weighted-cog")),
        ),
    ] = "auto"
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
            needs=(when.CORRECTING, when.counts("aliasing")),
        ),
    ] = False
    electrons_per_s: Annotated[
        float | Literal["auto"],
        Number(
            "Flux",
            "Per lenslet. Auto derives it from the star.",
            unit="e⁻/s",
            limits=(1e-3, 1e18),
            usual=(1e3, 1e7),
            log=True,
            auto=True,
            infinite=True,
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
            needs=(when.CORRECTING, when.counts("noise"), when.SHACK_HARTMANN),
        ),
    ] = "auto"

    def check(self) -> None:
        if self.band_um[0] >= self.band_um[1]:
            raise DesignError(
                f"wfs.band_um = {show(self.band_um)} is empty: "
                "the first wavelength must be shorter than the second.",
                "wfs.band_um",
            )
        if self.kind == "pyramid" and self.nea_arcsec != AUTO:
            raise DesignError(
                f"wfs.nea_arcsec = {self.nea_arcsec:g} does not apply to a pyramid, whose signal "
                'is no angle: set it to "auto", and give a magnitude or wfs.electrons_per_s.',
                "wfs.nea_arcsec",
            )
