"""The loop's transfer functions in time, and the vibration that passes through them."""

import math
from dataclasses import replace

import numpy as np

from aosynth.charts.shapes import Chart, Series
from aosynth.computation import Computation
from aosynth.physics import loop as loops
from aosynth.physics.vibration import Vibration
from aosynth.units import MAS, Array

_POWER_RANGE = (1e-4, 1e2)
_MOST_LABELLED_LINES = 4


def _loop_chart(work: Computation, title: str, role: str, power: Array, hertz: Array) -> Chart:
    nyquist = 500 / work.design.loop.integration_ms
    return Chart(
        title,
        "Temporal frequency (Hz)",
        "Power out / power in",
        (
            Series(
                "Unity",
                hertz[[0, -1]],
                np.ones(2),
                "muted",
                "dashed",
                reference=True,
                in_legend=False,
            ),
            Series(title, hertz, power, role),
        ),
        (float(hertz[0]), float(hertz[-1])),
        _POWER_RANGE,
        log_x=True,
        log_y=True,
        marks=((nyquist, "½ rate"),),
        marks_low=role == "aniso_servo",
        legend=False,
    )


def _hertz(work: Computation) -> Array:
    top = 10.0 ** math.ceil(math.log10(700 / work.design.loop.integration_ms))
    lines = work.design.vibration.frequencies_hz
    low, high = min([top / 2000, *(f / 1.5 for f in lines)]), max([top, *(f * 1.5 for f in lines)])
    return np.geomspace(low, high, 240)


def _with_lines(chart: Chart, vibration: Vibration, loop: loops.Loop | None) -> Chart:
    """Each is a stem from 1 to what the loop makes of it: upwards if it is amplified."""
    passed = loops.rejection(loop, vibration.hertz)
    ends = np.column_stack([np.ones_like(passed), passed]).ravel()
    stems = Series("Vibration lines", vibration.hertz.repeat(2), ends, "vibration", "stems")
    before, after = vibration.rms / MAS, vibration.rms * np.sqrt(passed) / MAS
    marks = [
        (float(vibration.hertz[line]), f"{before[line]:.3g} → {after[line]:.2g} mas")
        for line in np.argsort(-after)[:_MOST_LABELLED_LINES]
    ]
    return replace(chart, series=(*chart.series, stems), marks=(*chart.marks, *marks))


def _with_spectrum(chart: Chart, spectrum: Array, loop: loops.Loop | None) -> Chart:
    """As variance per decade, so that what stands highest on a log axis matters most."""
    hertz = spectrum[0][spectrum[0] > 0]
    hertz = np.union1d(hertz[:: 1 + len(hertz) // 2000], np.geomspace(hertz[0], hertz[-1], 240))
    power = hertz * np.interp(hertz, spectrum[0], spectrum[1] + spectrum[2])
    power *= 10 / (power.max() or 1)
    curves = (
        Series("Shape of vibration", hertz, power, "vibration", "dotted"),
        Series("What is left", hertz, power * loops.rejection(loop, hertz), "vibration"),
    )
    series = (
        *(replace(each, in_legend=False) for each in chart.series),
        *curves,
    )
    return replace(chart, series=series, legend=True)


def rejection(work: Computation) -> Chart:
    """The aniso-servo filter on axis, for a perfect mirror."""
    hertz, loop, vibration = _hertz(work), work.system.loop, work.system.vibration
    chart = _loop_chart(
        work, "Rejection of turbulence", "aniso_servo", loops.rejection(loop, hertz), hertz
    )
    if margins := work.margins:
        caption = f"Phase margin {margins.phase_deg:.0f}°, at {margins.crossover_hz:.3g} Hz"
        if edge := margins.bandwidth_hz:
            chart = replace(chart, marks=(*chart.marks, (edge, "bandwidth")))
            caption = f"Bandwidth {edge:.{max(0, 2 - math.floor(math.log10(edge)))}f} Hz\n{caption}"
        chart = replace(chart, caption=caption)
    if vibration is None:
        return chart
    if len(vibration.hertz):
        chart = _with_lines(chart, vibration, loop)
    if vibration.spectrum is not None:
        chart = _with_spectrum(chart, vibration.spectrum, loop)
    return replace(chart, title="Rejection of turbulence and vibration")


def noise_transfer(work: Computation) -> Chart:
    hertz, loop = _hertz(work), work.system.loop
    power = np.full_like(hertz, math.nan)
    if loop is not None:
        sampled = hertz * loop.period <= 0.5
        power[sampled] = loops.noise_transfer(loop, hertz[sampled] * loop.period)
    return _loop_chart(work, "Noise transfer", "noise", power, hertz)
