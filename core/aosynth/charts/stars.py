"""A field of stars, north up; and the choices among them, as tables."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from aosynth.charts.shapes import Chart, Line, Series, Sheet
from aosynth.design.design import Design
from aosynth.design.wording import with_band
from aosynth.studies.stars.nearby import Nearby, Pointing, Star
from aosynth.studies.stars.ranking import StarChoice
from aosynth.studies.stars.survey import Surveyed


def _points(
    name: str, stars: Sequence[Star], role: str, symbol: str, enlarged: float = 1
) -> Series:
    places = np.array([star.on_sky for star in stars], complex)
    sizes = tuple(enlarged * min(max(1.3 * (22 - star.magnitude), 3), 18) for star in stars)
    return Series(name, places.real, places.imag, role, symbol=symbol, sizes=sizes, in_legend=False)


def field_chart(nearby: Nearby, best: StarChoice | None, pointing: Pointing, title: str) -> Chart:
    patrol, turns = pointing.patrol_arcsec, np.linspace(0, 2 * math.pi, 121)
    chosen = [star for star in nearby.stars if best and star.name in best.stars]
    angle = math.radians(pointing.position_angle_deg)
    series = (
        Series("Patrol radius", patrol * np.cos(turns), patrol * np.sin(turns), "muted", "dashed"),
        Series(
            "The design's +y",
            np.array([0, -patrol * math.sin(angle)]),
            np.array([0, patrol * math.cos(angle)]),
            "faint",
            "dotted",
        ),
        _points("Out of reach", nearby.beyond, "faint", "o"),
        _points("In reach", nearby.stars, "sky", "o"),
        _points("Best", chosen, "orange", "star", 2),
        Series(
            "Target",
            np.zeros(1),
            np.zeros(1),
            "vermilion",
            symbol="crosshair",
            sizes=(12,),
            in_legend=False,
        ),
    )
    span = -1.2 * patrol, 1.2 * patrol
    return Chart(
        title,
        "West (arcsec)",
        "North (arcsec)",
        series,
        span,
        span,
        square=True,
        sketch=True,
        legend=False,
    )


def _cells(choice: StarChoice) -> tuple[float | str, ...]:
    magnitudes = ", ".join(f"{each:.1f}" for each in choice.magnitudes)
    distances = ", ".join(f"{math.hypot(*at):.0f}" for at in choice.positions_arcsec)
    return magnitudes, distances, choice.strehl, choice.fwhm_mas


def _headings(design: Design, band: str) -> tuple[str, ...]:
    return f"{band} (mag)", "Off (″)", with_band("Strehl", design), "FWHM (mas)"


def choices_sheet(choices: Sequence[StarChoice], design: Design, band: str) -> Sheet:
    lines = (
        Line(names, _cells(choice), f"choice:{at}", note=" ".join([f"{names}.", *choice.warnings]))
        for at, choice in enumerate(choices)
        for names in [" + ".join(choice.stars)]
    )
    return Sheet(
        "Guide stars", ("Star", *_headings(design, band)), ("", "", ".3f", ".1f"), tuple(lines)
    )


def survey_sheet(found: Iterable[Surveyed], design: Design, band: str) -> Sheet:
    lines = (
        Line(
            each.target,
            (" + ".join(each.best.stars), *_cells(each.best))
            if each.best
            else ("no star", *[""] * 4),
        )
        for each in found
    )
    headings = ("Target", "Best star", *_headings(design, band))
    return Sheet("Targets", headings, ("<", "", "", ".3f", ".1f"), tuple(lines))
