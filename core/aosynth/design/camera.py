"""[camera]: the science camera, and a point source to observe with it."""

from typing import Annotated, Any, Literal

from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import Number
from aosynth.design.schema.section import Section

_THERMAL = (when.is_auto("camera.sky_mag_arcsec2"),)


def _number(
    label: str,
    help: str,
    unit: str,
    limits: tuple[float, float],
    usual: tuple[float, float],
    **more: Any,
) -> Number:
    return Number(label, help, unit=unit, limits=limits, usual=usual, newer=True, **more)


class CameraTable(Section):
    table = "camera"
    title = "Camera"

    magnitude: Annotated[
        float,
        _number(
            "Target",
            "A point source's Vega magnitude, in the science band.",
            "mag",
            (-10, 40),
            (10, 28),
        ),
    ] = 20.0
    total_s: Annotated[
        float,
        _number(
            "Total time", "Of all the exposures together.", "s", (1e-6, 1e9), (10, 1e5), log=True
        ),
    ] = 3600.0
    exposure_s: Annotated[
        float,
        _number(
            "One exposure", "Each adds its read noise.", "s", (1e-6, 1e6), (0.1, 1e3), log=True
        ),
    ] = 60.0
    snr: Annotated[
        float,
        _number(
            "S/N wanted",
            "What the limiting magnitude and the time needed are for.",
            "",
            (0.01, 1e6),
            (3, 300),
            log=True,
        ),
    ] = 5.0
    throughput: Annotated[
        float,
        _number(
            "Transmission",
            "From above the air to electrons, by the filter's width.",
            "",
            (1e-6, 1),
            (0.05, 0.8),
        ),
    ] = 0.3
    pixel_mas: Annotated[
        float | Literal["auto"],
        _number("Camera pixel", "Auto is λ/2D.", "mas", (0.01, 1e4), (2, 200), log=True, auto=True),
    ] = "auto"
    aperture_mas: Annotated[
        float | Literal["auto"],
        _number(
            "Counted within",
            "The diameter of a circle. Auto is the one that gives most.",
            "mas",
            (0.01, 1e5),
            (20, 2000),
            log=True,
            auto=True,
        ),
    ] = "auto"
    read_noise_e: Annotated[
        float,
        _number(
            "Camera noise", "The read noise of a pixel, in one exposure.", "e⁻", (0, 1e4), (0, 60)
        ),
    ] = 10.0
    dark_e_per_s: Annotated[
        float, _number("Camera dark", "The dark current of a pixel.", "e⁻/s", (0, 1e9), (0, 2))
    ] = 0.05
    full_well_e: Annotated[
        float,
        _number("Full well", "What saturates a pixel.", "e⁻", (1, 1e12), (1e4, 1e6), log=True),
    ] = 8e4
    sky_mag_arcsec2: Annotated[
        float | Literal["auto"],
        _number(
            "Background",
            "All of it, per square arcsecond. Auto is a dark sky, and the warm optics.",
            "mag",
            (-15, 40),
            (10, 23),
            auto=True,
            infinite=True,
        ),
    ] = "auto"
    emissivity: Annotated[
        float,
        _number(
            "Emissivity",
            "Of the warm optics, which are a grey body.",
            "",
            (0, 0.999),
            (0, 0.6),
            needs=_THERMAL,
        ),
    ] = 0.25
    temperature_k: Annotated[
        float,
        _number(
            "Optics at",
            "The temperature of the warm optics.",
            "K",
            (4, 400),
            (230, 300),
            needs=_THERMAL,
        ),
    ] = 275.0
