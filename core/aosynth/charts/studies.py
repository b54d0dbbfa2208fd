"""Figures of the field, of the gain for each frequency, and of the sensitivities."""

from typing import Any

import numpy as np

from aosynth.charts.maps import contours, filled, levels_of
from aosynth.charts.scales import round_up
from aosynth.charts.shapes import (
    Bars,
    BarSet,
    Picture,
)
from aosynth.design import keys
from aosynth.design.design import Design
from aosynth.design.wording import with_band
from aosynth.figures import FIGURES
from aosynth.studies.gain_map import GainMap
from aosynth.studies.sensitivity import Sensitivity
from aosynth.studies.sweep.table import Table

# More would crowd their labels, and matter least.
_MOST_STEPS = 12
# For keys whose labels are clear only under their panel's heading.
_SUBJECTS = {
    "vibration.rms_mas": "Vibration lines",
    "vibration.psd_file": "Vibration spectrum",
    "static.map_file": "Static map",
}


def gain_of(name: str, corrected: Any, seeing_limited: float) -> Any:
    """Above 1 if the correction helps."""
    return (
        seeing_limited / corrected if FIGURES[name].better == "low" else corrected / seeing_limited
    )


def field_picture(table: Table, name: str, seeing_limited: float | None) -> Picture:
    """With the figure's value for the seeing-limited image, the gain over that."""
    spec, values = FIGURES[name], filled(table, name)
    title, label = (
        spec.field_title or spec.title,
        spec.quantity.axis_label if spec.quantity else spec.unit,
    )
    if spec.in_aperture:
        title += f" in {table.plan.design.science.aperture_mas:g} mas"
    if seeing_limited is not None:
        label, values = "Gain over the seeing limit (×)", gain_of(name, values, seeing_limited)
    places, levels = np.array(table.plan.axes["x_arcsec"]), levels_of(values)
    return Picture(
        with_band(f"{title} across the field", table.plan.design),
        "x (arcsec)",
        "y (arcsec)",
        with_band(label, table.plan.design),
        values,
        places,
        places,
        levels,
        contours=contours(values, places, places, levels) if table.done.all() else (),
        reasons=tuple(map(tuple, filled(table, "note"))),
        pending=None if table.done.all() else ~table.done,
    )


def gain_picture(found: GainMap) -> Picture:
    return Picture(
        "Best gain for each frequency",
        "fx (m⁻¹)",
        "fy (m⁻¹)",
        "Gain g(f) (per frame)",
        found.gain,
        found.frequencies,
        found.frequencies,
        (0, round_up(float(found.gain.max()))),
    )


def sensitivity_bars(ranked: list[Sensitivity], design: Design) -> Bars:
    ranked = ranked[:_MOST_STEPS]
    down, up = (tuple(getattr(entry, side) for entry in ranked) for side in ("down", "up"))
    top = round_up(1.6 * float(np.nanmax([1e-4, *np.abs(down + up)])))
    return Bars(
        "What matters most",
        with_band("Change in Strehl", design),
        tuple(
            f"{_SUBJECTS.get(entry.key) or keys.label(entry.key)} ± {entry.step}"
            for entry in ranked
        ),
        (
            BarSet("A step down", down, ("member0",) * len(ranked)),
            BarSet("A step up", up, ("member1",) * len(ranked)),
        ),
        (-top, top),
        "+.3f",
    )
