"""Tables of figures: the budget, and several bands side by side."""

import math
from collections.abc import Iterable
from dataclasses import asdict

from aosynth.budget import OFF, SERVO_PARTS, row_label, shown_rows
from aosynth.charts.shapes import Line, Sheet
from aosynth.computation import Computation
from aosynth.result import figures_of


def _geometry_label(work: Computation) -> str:
    loop, apart = work.loop, work.point.sightline.parallax.any()
    if loop.reconstructor.is_tomographic and apart:
        return "Tomography"
    if work.system.tip_tilt:
        return "Cone and angle" if apart else "Cone"
    return SERVO_PARTS["geometry"]


def budget(work: Computation) -> Sheet:
    rows = shown_rows(asdict(work.budget_nm), work.design.counted_terms)
    corrects = work.design.loop.corrects

    def share(error: float) -> float:
        return 100 * error * abs(error) / rows["total"] ** 2 if rows["total"] else math.nan

    lines, labels = [], SERVO_PARTS | {"geometry": _geometry_label(work)}
    for row, error in rows.items():
        label = row_label(row, corrects)
        if math.isnan(error):
            lines.append(Line(label, (math.nan,) * 3, row, missing=OFF))
            continue
        alone = work if row == "total" else work.only(row)
        lines.append(Line(label, (error, share(error), alone.strehl), row))
        if row == "aniso_servo" and corrects:
            lines += [
                Line(labels[part], (value, share(value), math.nan), is_part=True)
                for part, value in work.servo_parts_nm.items()
                if value or part != "chromatic"
            ]
    headings = ("Term", "nm rms", "Share (%)", "Own Strehl")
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
