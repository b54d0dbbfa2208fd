"""Choices of guide stars, as CSV."""

import io
from collections.abc import Iterable

from aosynth.exports.tables import CsvWriter
from aosynth.inputs.links import Resolved
from aosynth.studies.guiding import loop_table
from aosynth.studies.stars.ranking import StarChoice
from aosynth.studies.stars.survey import Surveyed

_COLUMNS = (
    "stars",
    "x_arcsec",
    "y_arcsec",
    "magnitudes",
    "strehl",
    "fwhm_mas",
    "integration_ms",
    "gain",
)


def _cells(choice: StarChoice) -> list[object]:
    """A set's values share a cell."""
    lists = (*zip(*choice.positions_arcsec, strict=True), choice.magnitudes)
    numbers = (
        own[0] if len(own) == 1 else f"[{', '.join(f'{v:.2f}' for v in own)}]" for own in lists
    )
    loop = (choice.design.value(f"{loop_table(choice.design)}.{name}") for name in _COLUMNS[-2:])
    return [" + ".join(choice.stars), *numbers, choice.strehl, choice.fwhm_mas, *loop]


def choices_csv(choices: Iterable[StarChoice], resolved: Resolved) -> str:
    writer = CsvWriter(text := io.StringIO(), (*_COLUMNS, "note"), resolved)
    for choice in choices:
        writer.write([*_cells(choice), " ".join(choice.warnings)])
    return text.getvalue()


def survey_csv(found: Iterable[Surveyed], resolved: Resolved) -> str:
    writer = CsvWriter(
        text := io.StringIO(), ("target", "ra_deg", "dec_deg", *_COLUMNS, "note"), resolved
    )
    for target, ra, dec, best, note in found:
        writer.write([target, ra, dec, *(_cells(best) if best else [""] * len(_COLUMNS)), note])
    return text.getvalue()
