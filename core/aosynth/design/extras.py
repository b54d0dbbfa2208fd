"""The fields of errors that the loop does not make: static aberrations, an extra term, jitter."""

from typing import Annotated, Literal

from aosynth.design import conditions as when
from aosynth.design.fields import Choice, File, Items, Number
from aosynth.design.section import Section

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


def _rms(label: str, help: str, *needs: when.Condition) -> Number:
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
        _rms("Segment pistons", "Random, scaled to this rms over the pupil.", *when.SEGMENTED),
    ] = 0.0
    segment_tilt_nm: Annotated[
        float, _rms("Segment tilts", "Random, scaled to this rms over the pupil.", *when.SEGMENTED)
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
            "A square FITS image of optical path, as wide as the pupil; in nm unless BUNIT says.",
            advanced=True,
        ),
    ] = ""
    map_place: Annotated[str, _place("The map lies", when.is_set("static.map_file"))] = "science"


def _frequency(label: str, help: str) -> Number:
    return Number(
        label,
        help,
        unit="m⁻¹",
        limits=(1e-4, 1e4),
        usual=(0.02, 10),
        log=True,
        auto=True,
        advanced=True,
        needs=(when.is_set("extra.rms_nm"),),
    )


def _jitter(label: str, help: str, auto: bool = False) -> Number:
    return Number(label, help, unit="mas", limits=(0, 1e4), usual=(0, 30), auto=auto, advanced=True)


class Extra(Section):
    table = "extra"
    title = "Extra error and jitter"

    rms_nm: Annotated[
        float,
        _rms("Extra error", "A random error with a power-law spectrum, added after correction."),
    ] = 0.0
    exponent: Annotated[
        float,
        Number(
            "Exponent",
            "Its spectrum goes as f to this power.",
            limits=(-6, 2),
            usual=(-4, 0),
            advanced=True,
            needs=(when.is_set("extra.rms_nm"),),
        ),
    ] = -2.0
    lowest_per_m: Annotated[
        float | Literal["auto"], _frequency("From", "Its lowest spatial frequency. Auto is 1/D.")
    ] = "auto"
    highest_per_m: Annotated[
        float | Literal["auto"], _frequency("To", "Its highest. Auto is the sensor's cut-off.")
    ] = "auto"
    jitter_mas: Annotated[
        float, _jitter("Jitter", "Rms image motion along one axis; the FWHM is 2.355 times this.")
    ] = 0.0
    jitter_across_mas: Annotated[
        float | Literal["auto"],
        _jitter(
            "Jitter across", "Rms along the other axis. Auto makes the jitter round.", auto=True
        ),
    ] = "auto"
    jitter_angle_deg: Annotated[
        float,
        Number(
            "Jitter angle",
            "Of the first axis, counter-clockwise from +x.",
            unit="deg",
            limits=(-720, 720),
            usual=(-90, 90),
            advanced=True,
            needs=(when.ELLIPTICAL_JITTER,),
        ),
    ] = 0.0
