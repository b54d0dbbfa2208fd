"""A figure's distribution over a site's conditions."""

import numpy as np

from aosynth.charts.scales import round_up
from aosynth.charts.shapes import Chart, Figure, Line, Series, Sheet
from aosynth.design.design import Design
from aosynth.design.wording import figure_title
from aosynth.figures import FIGURES
from aosynth.studies.conditions import Distribution

_STEPS, _MOST_BINS, _FEW_ROWS = 400, 50, 12


def distribution_figures(found: Distribution, design: Design, finished: bool) -> dict[str, Figure]:
    values, label = (
        np.sort(found.values[np.isfinite(found.values)]),
        figure_title(found.figure, design),
    )
    bounds = [bound for name, bound in design.requirements.bounds if name == found.figure]
    low, high = np.percentile(values, [0.2, 99.8] if len(values) > 500 else [0, 100])
    low, high = min(low, *bounds, low), max(high, *bounds, high)
    room = 0.05 * ((high - low) or abs(high) or 1)
    span = float(max(low - room, min(low, 0))), float(high + room)
    marks = tuple((bound, "required") for bound in bounds)
    steps = np.union1d(values[:: 1 + len(values) // _STEPS], values[-1:])
    below = np.append(0, values.searchsorted(steps, "right")) * 100 / len(values)
    is_high = FIGURES[found.figure].better == "high"
    x = np.concatenate([[min(span[0], steps[0])], steps.repeat(2), [max(span[1], steps[-1])]])
    share = Series(
        "Share of the time", x, (100 - below if is_high else below).repeat(2), "member0", "bold"
    )
    counts, edges = np.histogram(values, min(max(round(len(values) ** 0.5), 10), _MOST_BINS), span)
    bins = Series(
        "In each bin", edges.repeat(2), np.pad(100 * counts.repeat(2) / len(values), 1), "member0"
    )
    so_far, side = " (so far)" * (not finished), "at least" if is_high else "at most"
    lines = [Line(f"Percentile {level}", (value,)) for level, value in found.percentiles.items()]
    if len(found.values) <= _FEW_ROWS:  # Percentiles of so few would only be interpolated.
        lines = [
            Line(f"Row {row}", (value,), missing="–") for row, value in enumerate(found.values, 1)
        ]
    if found.met is not None:
        lines.append(Line("Time with the requirements met", (f"{100 * found.met:.1f} %",), "bold"))
    lines += [Line("Rows used", (found.count,)), Line("Rows skipped", (found.skipped,))]
    time = "Share of the time (%)"
    return {
        "how-often": Chart(
            f"How often it is {side} so much{so_far}",
            label,
            time,
            (share,),
            span,
            (0, 102),
            marks=marks,
            grid=True,
        ),
        "histogram": Chart(
            f"Distribution{so_far}",
            label,
            time,
            (bins,),
            span,
            (0, round_up(1.1 * bins.y.max())),
            marks=marks,
        ),
        "percentiles": Sheet(
            "Over the conditions", (f"Over the table{so_far}", label), ("",), tuple(lines)
        ),
    }
