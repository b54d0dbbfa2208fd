"""[telescope]: the pupil, and where it points."""

from typing import Annotated

from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import File, Number, Switch
from aosynth.design.schema.section import Section
from aosynth.errors import DesignError

MAX_SEGMENTS_ACROSS = 100


class Telescope(Section):
    table = "telescope"
    title = "Telescope"

    diameter_m: Annotated[
        float,
        Number(
            "Diameter",
            "Outer diameter of the pupil.",
            unit="m",
            limits=(0.05, 100),
            usual=(1, 40),
            log=True,
        ),
    ] = 8.0
    obscuration: Annotated[
        float,
        Number(
            "Obscuration",
            "Diameter of the central obscuration over that of the pupil.",
            limits=(0, 0.9),
            usual=(0, 0.5),
            needs=(when.DRAWN_PUPIL,),
        ),
    ] = 0.0
    zenith_deg: Annotated[
        float,
        Number(
            "Zenith angle",
            "Weakens r0 and stretches the layers' heights; winds are not scaled.",
            unit="deg",
            limits=(0, 85),
            usual=(0, 70),
        ),
    ] = 0.0
    altitude_m: Annotated[
        float,
        Number(
            "Altitude",
            "Above the sea. Thinner air refracts less.",
            unit="m",
            limits=(-500, 5e4),
            usual=(0, 5600),
            advanced=True,
            newer=True,
            needs=(when.CORRECTING, when.is_set("model.refraction")),
        ),
    ] = 2600.0
    spiders: Annotated[
        int,
        Number(
            "Spiders",
            "Straight vanes from the centre, evenly spaced; the first lies along +x.",
            limits=(0, 24),
            usual=(0, 8),
            whole=True,
            advanced=True,
            needs=(when.DRAWN_PUPIL,),
        ),
    ] = 0
    spider_width_m: Annotated[
        float,
        Number(
            "Spider width",
            "Of each vane.",
            unit="m",
            limits=(0, 10),
            usual=(0, 0.5),
            advanced=True,
            needs=(when.DRAWN_PUPIL, when.is_set("telescope.spiders")),
        ),
    ] = 0.05
    segment_size_m: Annotated[
        float,
        Number(
            "Segment size",
            "Across the flats of the hexagons that fit in the diameter; 0 is one whole mirror.",
            unit="m",
            limits=(0, 100),
            usual=(0, 3),
            advanced=True,
            needs=(when.DRAWN_PUPIL,),
        ),
    ] = 0.0
    segment_gap_m: Annotated[
        float,
        Number(
            "Segment gap",
            "Between neighbours.",
            unit="m",
            limits=(0, 5),
            usual=(0, 0.05),
            advanced=True,
            needs=when.SEGMENTED,
        ),
    ] = 0.004
    pupil_file: Annotated[
        str,
        File(
            "Pupil file",
            "A FITS image of amplitude. Its width, less any padding, is the diameter.",
            advanced=True,
        ),
    ] = ""
    trim_padding: Annotated[
        bool,
        Switch(
            "Trim padding",
            "A pupil file or static map whose content does not fill it is cut to that. "
            "Otherwise the image's width is the diameter, as in TIPTOP.",
            advanced=True,
            newer=True,
            needs=(
                when.either(when.is_set("telescope.pupil_file"), when.is_set("static.map_file")),
            ),
        ),
    ] = True
    pupil_angle_deg: Annotated[
        float,
        Number(
            "Pupil angle",
            "Turns the pupil and the static map counter-clockwise.",
            unit="deg",
            limits=(-720, 720),
            usual=(-90, 90),
            advanced=True,
            needs=(when.TURNABLE,),
        ),
    ] = 0.0

    def check(self) -> None:
        if (
            self.segment_size_m
            and not 1.2 <= self.diameter_m / self.segment_size_m <= MAX_SEGMENTS_ACROSS
        ):
            raise DesignError(
                f"telescope.segment_size_m = {self.segment_size_m:g} puts "
                f"{self.diameter_m / self.segment_size_m:.3g} segments across: the limits are 1.2 "
                f"and {MAX_SEGMENTS_ACROSS}, or a size of 0 for none.",
                "telescope.segment_size_m",
            )
