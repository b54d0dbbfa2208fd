"""[static]: aberrations that do not change in time."""

from typing import Annotated

from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import Choice, File, Items, Number
from aosynth.design.schema.section import Section

_MOST_NM = 1e5


def _place(label: str, *needs: when.Condition) -> Choice:
    return Choice(
        label,
        "Ahead of the sensor the mirror corrects what it can; in the science arm, nothing.",
        options=("science", "sensor"),
        captions={"science": "in the science arm", "sensor": "ahead of the sensor"},
        advanced=True,
        needs=(when.CORRECTING, *needs),
    )


def rms_field(label: str, help: str, *needs: when.Condition) -> Number:
    return Number(
        label, help, unit="nm", limits=(0, _MOST_NM), usual=(0, 300), advanced=True, needs=needs
    )


class Static(Section):
    table = "static"
    title = "Static errors"

    zernike_nm: Annotated[
        tuple[float, ...],
        Items(
            "Zernike terms",
            "In Noll's order from piston, so defocus is the fourth; each is rms over the pupil.",
            unit="nm",
            item=Number("Zernike", "", unit="nm", limits=(-_MOST_NM, _MOST_NM), usual=(-300, 300)),
            count=(0, 231),
            advanced=True,
        ),
    ] = ()
    zernike_place: Annotated[str, _place("Zernikes lie", when.is_set("static.zernike_nm"))] = (
        "science"
    )
    segment_piston_nm: Annotated[
        float,
        rms_field("Segment pistons", "Random, scaled to this rms over the pupil.", *when.SEGMENTED),
    ] = 0.0
    segment_tilt_nm: Annotated[
        float,
        rms_field("Segment tilts", "Random, scaled to this rms over the pupil.", *when.SEGMENTED),
    ] = 0.0
    segment_seed: Annotated[
        int,
        Number(
            "Segment seed",
            "Chooses the random pistons and tilts.",
            limits=(0, 2**32 - 1),
            usual=(0, 20),
            whole=True,
            advanced=True,
            needs=(*when.SEGMENTED, when.SEGMENTS_MISALIGNED),
        ),
    ] = 0
    segment_place: Annotated[
        str, _place("Segments lie", *when.SEGMENTED, when.SEGMENTS_MISALIGNED)
    ] = "sensor"
    map_file: Annotated[
        str,
        File(
            "Map",
            "A FITS image of optical path over the pupil; in nm unless BUNIT says.",
            advanced=True,
        ),
    ] = ""
    map_place: Annotated[str, _place("The map lies", when.is_set("static.map_file"))] = "science"
