"""The loops' transfer functions in time, and the vibration that passes through them."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from aosynth.charts.shapes import Chart, Series
from aosynth.computation import Computation
from aosynth.physics.control.controller import Controller
from aosynth.physics.tip_tilt.vibration import Vibration
from aosynth.units import MAS, Array

_POWER_RANGE = (1e-4, 1e2)
_MOST_LABELLED_LINES = 4
_NAMES = {"loop": "Lasers", "tip_tilt": "Tip-tilt"}


def _controllers(work: Computation) -> dict[str, Controller]:
    """By the design's table."""
    tilt = work.system.tip_tilt
    return {"loop": work.loop.controller} | ({"tip_tilt": tilt.controller} if tilt else {})


def _loop_chart(
    work: Computation, title: str, role: str, power: Callable[[Controller, Array], Array]
) -> Chart:
    hertz, every = _hertz(work), _controllers(work)
    unity = Series(
        "Unity", hertz[[0, -1]], np.ones(2), "muted", "dashed", reference=True, in_legend=False
    )
    both, curves, marks = len(every) > 1, [], list[tuple[float, str]]()
    for table, controller in every.items():
        own = table == "loop"
        name = _NAMES[table] if both else title
        curves.append(Series(name, hertz, power(controller, hertz), role if own else "tip_tilt"))
        nyquist = 500 / work.design.loops[table].integration_ms
        if not any(abs(math.log(nyquist / at)) < 0.3 for at, _ in marks):  # Labels would overlap.
            marks.append((nyquist, "½ rate" if own else "½ tip-tilt rate"))
    return Chart(
        title,
        "Temporal frequency (Hz)",
        "Power out / power in",
        (unity, *curves),
        (float(hertz[0]), float(hertz[-1])),
        _POWER_RANGE,
        log_x=True,
        log_y=True,
        marks=tuple(marks),
        marks_low=role == "aniso_servo",
        legend=both,
    )


def _hertz(work: Computation) -> Array:
    tops = [
        10.0 ** math.ceil(math.log10(700 / loop.integration_ms))
        for loop in work.design.loops.values()
    ]
    lines = work.design.vibration.frequencies_hz
    low = min([min(tops) / 2000, *(f / 1.5 for f in lines)])
    return np.geomspace(low, max([*tops, *(f * 1.5 for f in lines)]), 240)


def _with_lines(chart: Chart, vibration: Vibration, controller: Controller) -> Chart:
    """Each is a stem from 1 to what the loop makes of it: upwards if it is amplified."""
    passed = controller.rejection(vibration.hertz)
    ends = np.column_stack([np.ones_like(passed), passed]).ravel()
    stems = Series("Vibration lines", vibration.hertz.repeat(2), ends, "vibration", "stems")
    before, after = vibration.rms / MAS, vibration.rms * np.sqrt(passed) / MAS
    marks = [
        (float(vibration.hertz[line]), f"{before[line]:.3g} → {after[line]:.2g} mas")
        for line in np.argsort(-after)[:_MOST_LABELLED_LINES]
    ]
    return replace(chart, series=(*chart.series, stems), marks=(*chart.marks, *marks))


def _with_spectrum(chart: Chart, spectrum: Array, controller: Controller) -> Chart:
    """As variance per decade, so that what stands highest on a log axis matters most."""
    hertz = spectrum[0][spectrum[0] > 0]
    hertz = np.union1d(hertz[:: 1 + len(hertz) // 2000], np.geomspace(hertz[0], hertz[-1], 240))
    power = hertz * np.interp(hertz, spectrum[0], spectrum[1] + spectrum[2])
    power *= 10 / (power.max() or 1)
    curves = (
        Series("Shape of vibration", hertz, power, "vibration", "dotted"),
        Series("What is left", hertz, power * controller.rejection(hertz), "vibration"),
    )
    series = (
        *(replace(each, in_legend=each.in_legend and chart.legend) for each in chart.series),
        *curves,
    )
    return replace(chart, series=series, legend=True)


def _in_hertz(frequency: float) -> str:
    return f"{frequency:.{max(0, 2 - math.floor(math.log10(frequency)))}f} Hz"


def _with_margins(chart: Chart, work: Computation) -> Chart:
    every = {table: own.margins for table, own in _controllers(work).items()}
    if len(every) > 1:
        lines = (
            f"{_NAMES[table]}: bandwidth {_in_hertz(margins.bandwidth_hz or 1)}, "
            f"margin {margins.phase_deg:.0f}°"
            for table, margins in every.items()
            if margins
        )
        return replace(chart, caption="\n".join(lines))
    if (margins := every["loop"]) is None:
        return chart
    caption = f"Phase margin {margins.phase_deg:.0f}°, at {margins.crossover_hz:.3g} Hz"
    if edge := margins.bandwidth_hz:
        chart = replace(chart, marks=(*chart.marks, (edge, "bandwidth")))
        caption = f"Bandwidth {_in_hertz(edge)}\n{caption}"
    return replace(chart, caption=caption)


def rejection(work: Computation) -> Chart:
    """The aniso-servo filter on axis, for a perfect mirror."""
    chart = _loop_chart(
        work, "Rejection of turbulence", "aniso_servo", lambda own, hertz: own.rejection(hertz)
    )
    chart, vibration = _with_margins(chart, work), work.system.vibration
    if vibration is None:
        return chart
    *_, steadying = _controllers(work).values()
    if len(vibration.hertz):
        chart = _with_lines(chart, vibration, steadying)
    if vibration.spectrum is not None:
        chart = _with_spectrum(chart, vibration.spectrum, steadying)
    return replace(chart, title="Rejection of turbulence and vibration")


def _noise_passed(controller: Controller, hertz: Array) -> Array:
    """Up to half the frame rate."""
    shown = (hertz * controller.period <= 0.5) & controller.corrects
    return np.where(shown, controller.noise_transfer(hertz), math.nan)


def noise_transfer(work: Computation) -> Chart:
    return _loop_chart(work, "Noise transfer", "noise", _noise_passed)
