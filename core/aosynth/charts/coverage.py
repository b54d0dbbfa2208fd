"""Sky coverage against the Strehl ratio asked for."""

import numpy as np

from aosynth.charts.shapes import Chart, Series
from aosynth.studies.coverage.patrol import Patrol
from aosynth.units import Array

STREHLS = np.linspace(0.005, 0.995, 199)
_LOWEST_PERCENT = 0.01


def coverage_chart(chances: Array, patrol: Patrol, finished: bool, note: str = "") -> Chart:
    """On a log scale, since a laser may buy a hundred times the sky."""
    series = tuple(
        Series(
            f"Latitude {latitude:g}°",
            STREHLS,
            100 * row,
            f"member{place}",
            "solid" if finished else "dotted",
        )
        for place, (latitude, row) in enumerate(zip(patrol.latitudes_deg, chances, strict=True))
    )
    title = f"Sky coverage within {patrol.radius_arcsec:g}″, at longitude {patrol.longitude_deg:g}°"
    return Chart(
        title + " (a rough draft)" * (not finished),
        "Strehl ratio asked for (0–1)",
        "Share of the sky (%)",
        series,
        (0, 1),
        (_LOWEST_PERCENT, 130),
        log_y=True,
        note=note,
    )
