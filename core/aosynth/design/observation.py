"""The fields of what is asked: the science image, and the model that predicts it."""

from typing import Annotated, Literal

from aosynth.design import conditions as when
from aosynth.design.fields import Choice, Items, Number
from aosynth.design.section import Section
from aosynth.design.sky import MAX_OFFSET_ARCSEC

MAX_PIXELS = 4096
TERMS = ("high_frequency", "aliasing", "aniso_servo", "noise")


class Science(Section):
    table = "science"
    title = "Science"

    wavelength_um: Annotated[
        float,
        Number(
            "Wavelength",
            "Of the image, or the centre of its band.",
            unit="µm",
            limits=(0.2, 50),
            usual=(0.45, 5),
            log=True,
        ),
    ] = 1.25
    offset_arcsec: Annotated[
        float,
        Number(
            "Off axis",
            "Angle from the axis to the target.",
            unit="arcsec",
            limits=(0, MAX_OFFSET_ARCSEC),
            usual=(0, 60),
            needs=(when.CORRECTING,),
        ),
    ] = 0.0
    direction_deg: Annotated[
        float,
        Number(
            "Direction",
            "From the axis to the target, counter-clockwise from +x.",
            unit="deg",
            limits=(-720, 720),
            usual=(-180, 180),
            advanced=True,
            needs=(when.CORRECTING, when.is_set("science.offset_arcsec")._replace(hides=False)),
        ),
    ] = 0.0
    dispersion: Annotated[
        float | Literal["auto"],
        Number(
            "Dispersion",
            "Air's refractivity at the sensor's wavelength over that at the image's.",
            limits=(0.5, 1.5),
            usual=(0.95, 1.05),
            auto=True,
            advanced=True,
            needs=(when.CORRECTING,),
        ),
    ] = "auto"
    aperture_mas: Annotated[
        float,
        Number(
            "Aperture",
            "Width of the circle, square and slit whose energy is reported.",
            unit="mas",
            limits=(0.01, 1e6),
            usual=(10, 2000),
            log=True,
            advanced=True,
        ),
    ] = 100.0
    pixel_mas: Annotated[
        float | Literal["auto"],
        Number(
            "Pixel size",
            "Of the image alone; no figure depends on it. Auto is λ/2D.",
            unit="mas",
            limits=(0.001, 1e5),
            usual=(1, 200),
            log=True,
            auto=True,
            advanced=True,
        ),
    ] = "auto"
    pixels: Annotated[
        int | Literal["auto"],
        Number(
            "Pixels across",
            "Of the image alone. Auto is enough to show the halo.",
            limits=(1, MAX_PIXELS),
            usual=(64, 1024),
            whole=True,
            auto=True,
            advanced=True,
        ),
    ] = "auto"


class Model(Section):
    table = "model"
    title = "Model"

    fidelity: Annotated[
        str,
        Choice(
            "Fidelity",
            "Refined has a sampled loop and a least-squares mirror; paper is as published.",
            options=("refined", "paper"),
            needs=(when.CORRECTING,),
        ),
    ] = "refined"
    terms: Annotated[
        tuple[str, ...],
        Items(
            "Terms",
            "Which of the four errors count.",
            item=Choice("Term", "", options=TERMS),
            count=(0, len(TERMS)),
            advanced=True,
        ),
    ] = TERMS
