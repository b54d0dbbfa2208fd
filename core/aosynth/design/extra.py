"""[extra]: a random error with a power-law spectrum, and jitter."""

from typing import Annotated, Literal

from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import Number
from aosynth.design.schema.section import Section
from aosynth.design.static import rms_field

_IN_USE = when.either(when.is_set("extra.rms_nm"), when.is_set("allocations.rms_nm"))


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
        needs=(_IN_USE,),
    )


def _jitter(label: str, help: str, auto: bool = False) -> Number:
    return Number(label, help, unit="mas", limits=(0, 1e4), usual=(0, 30), auto=auto, advanced=True)


class Extra(Section):
    table = "extra"
    title = "Extra error and jitter"

    rms_nm: Annotated[
        float,
        rms_field(
            "Extra error", "A random error with a power-law spectrum, added after correction."
        ),
    ] = 0.0
    exponent: Annotated[
        float,
        Number(
            "Exponent",
            "Its spectrum, and that of each allocation, goes as f to this power.",
            limits=(-6, 2),
            usual=(-4, 0),
            advanced=True,
            needs=(_IN_USE,),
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
