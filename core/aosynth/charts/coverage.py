"""Sky coverage against the Strehl ratio asked for. This file loads no kernel."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aosynth.charts.scales import round_up
from aosynth.charts.shapes import Chart, Series, Style
from aosynth.design.design import Design
from aosynth.design.wording import with_band
from aosynth.units import Array

STREHLS = np.linspace(0.005, 0.995, 199)
_LOWEST_PERCENT = 0.01
_HALF = Series("Half the sky", np.array([0.0, 1]), np.full(2, 50.0), "muted", "dashed")

# On a log scale, since a laser may buy a hundred times the sky.
EMPTY = Chart(
    "Sky coverage",
    "Strehl ratio asked for (0–1)",
    "Share of the sky (%)",
    (replace(_HALF, reference=True, is_backdrop=True),),
    (0, 1),
    (_LOWEST_PERCENT, 130),
    log_y=True,
    grid=True,
    fits_x=True,
    caption="\n\nOn how much of the sky is there a good enough guide star?\n"
    "Trying stars of each magnitude, at each distance from the target…",
)


def coverage_chart(
    chances: Array, latitudes: Sequence[float], title: str, design: Design, finished: bool
) -> Chart:
    style: Style = "solid" if finished else "dotted"
    series = []
    for place, (latitude, row) in enumerate(zip(latitudes, chances, strict=True)):
        name = f"Latitude {latitude:g}°"
        series.append(Series(name, STREHLS, 100 * row, f"member{place}", style))
    reached = STREHLS[100 * chances.max(axis=0) >= _LOWEST_PERCENT]
    return replace(
        EMPTY,
        title=title + " (a rough draft)" * (not finished),
        x_label=with_band(EMPTY.x_label, design),
        series=(*series, *EMPTY.series),
        x_range=(0, min(round_up(1.15 * reached.max(initial=0.02)), 1)),
        caption="",
    )
