"""Tables of figures: the budget, and several bands side by side."""

import math
from collections.abc import Iterable

from aosynth.budget import OFF
from aosynth.charts.image import lines_of
from aosynth.charts.shapes import Line, Sheet
from aosynth.computation import Computation
from aosynth.design.budget_lines import row_of
from aosynth.design.wording import with_band
from aosynth.result import figures_of


def budget(work: Computation) -> Sheet:
    """A part of a row has no Strehl ratio of its own."""
    every, lines = lines_of(work), []
    for key, line in every.items():
        if math.isnan(line.nm):
            lines.append(Line(line.label, (math.nan,) * 3, key, missing=OFF))
            continue
        share = 100 * line.variance / (every["total"].variance or math.nan)
        alone = (
            math.nan if key != row_of(key) else (work if key == "total" else work.only(key)).strehl
        )
        editable = (0, 1) * (row_of(key) == "allocations")
        lines.append(Line(line.label, (line.nm, share, alone), key, editable=editable))
    headings = ("Error", "nm rms", "Share (%)", with_band("Own Strehl", work.design))
    return Sheet("Error budget", headings, (".1f", ".1f", ".3f"), tuple(lines))


def bands(work: Computation, names: Iterable[str]) -> Sheet:
    figures = {
        "strehl": ("Strehl", ".3f"),
        "fwhm_mas": ("FWHM (mas)", ".1f"),
        "encircled_energy": ("In circle", ".3f"),
        "ensquared_energy": ("In square", ".3f"),
    }
    headings, formats = zip(*figures.values(), strict=True)
    lines = tuple(
        Line(name + " µm" * name[0].isdigit(), tuple(figures_of(each, figures)))
        for name, each in work.in_bands(names).items()
    )
    title = f"Bands, with the light in {work.design.science.aperture_mas:g} mas"
    return Sheet(title, ("Band", *headings), formats, lines)
