"""The loops' transfer functions in time, and the vibration that passes through them."""

import cmath
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from aosynth.charts.scales import round_up
from aosynth.charts.shapes import Chart, Series
from aosynth.computation import Computation
from aosynth.physics.control.controller import Controller
from aosynth.physics.tip_tilt.vibration import Vibration
from aosynth.units import MAS, Array

_POWER_RANGE = (1e-4, 1e2)
_MOST_LABELLED_LINES, _GAIN_POINTS = 4, 24
_NAMES = {"loop": "Lasers", "tip_tilt": "Tip-tilt"}


def _wind_direction(work: Computation) -> complex:
    """Of the layer that leaves the most servo lag."""
    air = work.loop.turbulence
    winds = air.winds.view(complex).ravel()
    return cmath.rect(1, cmath.phase(winds[(air.weights * np.abs(winds) ** (5 / 3)).argmax()]))


def _lowest(work: Computation) -> float:
    return min(0.5 / work.loop.diameter, work.loop.sensor.cutoff / 2)


def _controllers(work: Computation, frequency: float) -> dict[str, Controller]:
    """By the design's table. The main loop's is for one spatial frequency, along the wind."""
    own, steering = work.loop.controller, work.point.steering
    found = {"loop": own.at(_within(work, frequency) * _wind_direction(work))}
    return found | ({"tip_tilt": steering.controller} if steering else {})


def _within(work: Computation, frequency: float) -> float:
    return min(max(frequency, _lowest(work)), work.loop.sensor.cutoff)


def _loop_chart(
    work: Computation,
    frequency: float,
    title: str,
    role: str,
    power: Callable[[Controller, Array], Array],
) -> Chart:
    hertz, every = _hertz(work), _controllers(work, frequency)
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
    where = f", at {_within(work, frequency):.3g} m⁻¹" * work.loop.controller.tunes_itself
    return Chart(
        title + where,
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


def _with_margins(chart: Chart, work: Computation, frequency: float) -> Chart:
    every = {table: own.margins for table, own in _controllers(work, frequency).items()}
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


def rejection(work: Computation, frequency: float = 0) -> Chart:
    """The aniso-servo filter on axis, for a perfect mirror."""
    vibration, steering = work.system.vibration, work.point.steering
    title = "Rejection" if work.loop.controller.tunes_itself else "Rejection of turbulence"
    title += " and vibration" * (vibration is not None and title != "Rejection")
    chart = _loop_chart(work, frequency, title, "aniso_servo", lambda own, at: own.rejection(at))
    chart = _with_margins(chart, work, frequency)
    if vibration is None:
        return chart
    steadying = (steering or work.loop).controller.for_tilt
    if len(vibration.hertz):
        chart = _with_lines(chart, vibration, steadying)
    if vibration.spectrum is not None:
        chart = _with_spectrum(chart, vibration.spectrum, steadying)
    return chart


def _noise_passed(controller: Controller, hertz: Array) -> Array:
    """Up to half the frame rate."""
    shown = (hertz * controller.period <= 0.5) & controller.corrects
    return np.where(shown, controller.noise_transfer(hertz), math.nan)


def noise_transfer(work: Computation, frequency: float = 0) -> Chart:
    return _loop_chart(work, frequency, "Noise transfer", "noise", _noise_passed)


def gains(work: Computation, frequency: float = 0) -> Chart:
    """Along the wind. The gain is the share of a frame's error that goes straight to the mirror."""
    radii = np.geomspace(_lowest(work), work.loop.sensor.cutoff, _GAIN_POINTS)
    each = [work.loop.controller.at(radius * _wind_direction(work)) for radius in radii.tolist()]
    gain, noise = np.transpose([(own.first_response, own.noise_filter().mean) for own in each])
    return Chart(
        "Gain against spatial frequency",
        "Spatial frequency (m⁻¹)",
        "Gain (per frame)",
        (
            Series("On the newest frame", radii, gain, "aniso_servo"),
            Series("On the noise, rms", radii, np.sqrt(noise), "noise", "dashed"),
        ),
        (float(radii[0]), float(radii[-1])),
        (0, round_up(1.4 * max(gain.max(), math.sqrt(noise.max())))),
        log_x=True,
        marks=((_within(work, frequency), ""),),
    )
