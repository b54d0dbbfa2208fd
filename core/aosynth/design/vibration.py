"""[vibration]: vibration and wind shake, before the loop acts on them."""

from typing import Annotated

from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import File, Items, Number
from aosynth.design.schema.section import Section
from aosynth.errors import DesignError

MAX_LINES = 100
MAX_HZ = 1e5
LINE_LISTS = ("frequencies_hz", "rms_mas", "angles_deg")


def _per_line(item: Number) -> Items:
    return Items(
        item.label,
        item.help,
        unit=item.unit,
        item=item,
        count=(0, MAX_LINES),
        advanced=True,
        newer=True,
    )


class VibrationTable(Section):
    table = "vibration"
    title = "Vibration"

    frequencies_hz: Annotated[
        tuple[float, ...],
        _per_line(
            Number(
                "Frequency",
                "Of each line.",
                unit="Hz",
                limits=(0.001, MAX_HZ),
                usual=(2, 500),
                log=True,
            )
        ),
    ] = ()
    rms_mas: Annotated[
        tuple[float, ...],
        _per_line(
            Number(
                "Motion",
                "Of each line, rms, with no correction.",
                unit="mas",
                limits=(0, 1e4),
                usual=(0, 30),
            )
        ),
    ] = ()
    angles_deg: Annotated[
        tuple[float, ...],
        _per_line(
            Number(
                "Along",
                "Each line's direction, counter-clockwise from +x. Empty puts all along +x.",
                unit="deg",
                limits=(-720, 720),
                usual=(-90, 90),
            )
        ),
    ] = ()
    psd_file: Annotated[
        str,
        File(
            "Spectrum file",
            "A table of Hz, and mas²/Hz for each axis or for x and y; or TIPTOP's FITS. "
            "It adds to the lines.",
            patterns="*.csv *.tsv *.txt *.dat *.fits",
            advanced=True,
            newer=True,
        ),
    ] = ""
    shake_mas: Annotated[
        float,
        Number(
            "Wind shake",
            "Rms per axis, with no correction. Keck has 25, and the VLT 10.",
            unit="mas",
            limits=(0, 1e4),
            usual=(0, 50),
            advanced=True,
            newer=True,
        ),
    ] = 0.0
    shake_knee_hz: Annotated[
        float,
        Number(
            "Shake's knee",
            "The shake's spectrum is flat below this, and falls as the −7/3 power above.",
            unit="Hz",
            limits=(1e-4, 1e4),
            usual=(0.01, 20),
            log=True,
            advanced=True,
            newer=True,
            needs=(when.is_set("vibration.shake_mas"),),
        ),
    ] = 1.0

    def check(self) -> None:
        lines = len(self.frequencies_hz)
        for name in ("rms_mas", "angles_deg") if self.angles_deg else ("rms_mas",):
            if (count := len(getattr(self, name))) != lines:
                raise DesignError(
                    f"vibration.{name} has {count} values, but vibration.frequencies_hz has "
                    f"{lines}: give one for each line.",
                    f"vibration.{name}",
                )
