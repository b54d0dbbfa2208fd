"""[science]: the target, and the image that is taken of it."""

import math
from operator import attrgetter
from typing import Annotated, Literal

from aosynth.design.bands import FILTERS
from aosynth.design.guide_star import MAX_OFFSET_ARCSEC
from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import Choice, Number
from aosynth.design.schema.section import Section
from aosynth.errors import DesignError

MAX_PIXELS = 4096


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
            needs=(when.CUSTOM_BAND,),
            in_effect=attrgetter("centre_um"),
        ),
    ] = 1.25
    band: Annotated[
        str,
        Choice(
            "Band",
            "A usual filter, in place of the wavelength and the bandwidth.",
            options=("custom", *FILTERS),
            captions={
                name: f"{name}: {at:g} ± {wide / 2:g} µm" for name, (at, wide) in FILTERS.items()
            },
        ),
    ] = "custom"
    bandwidth_um: Annotated[
        float,
        Number(
            "Bandwidth",
            "Full width of a band that is flat in photons; 0 is one wavelength.",
            unit="µm",
            limits=(0, 50),
            usual=(0, 0.6),
            advanced=True,
            needs=(when.CUSTOM_BAND,),
            in_effect=attrgetter("width_um"),
        ),
    ] = 0.0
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

    @property
    def position_arcsec(self) -> tuple[float, float]:
        angle = math.radians(self.direction_deg)
        return self.offset_arcsec * math.cos(angle), self.offset_arcsec * math.sin(angle)

    @property
    def centre_um(self) -> float:
        return self.wavelength_um if self.band == "custom" else FILTERS[self.band].centre_um

    @property
    def width_um(self) -> float:
        return self.bandwidth_um if self.band == "custom" else FILTERS[self.band].width_um

    def check(self) -> None:
        if self.width_um > (widest := min(self.centre_um, 2 * (self.centre_um - 0.2))):
            raise DesignError(
                f"science.bandwidth_um = {self.width_um:g} is too wide for a band centred on "
                f"{self.centre_um:g} µm: the limit is {widest:g}.",
                "science.bandwidth_um",
            )
