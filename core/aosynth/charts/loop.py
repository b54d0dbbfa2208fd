"""The loop's transfer functions in time."""

import math

import numpy as np

from aosynth.charts.shapes import Chart, Series
from aosynth.computation import Computation
from aosynth.physics import loop as loops
from aosynth.physics.layer_kernel import servo_sums
from aosynth.units import Array


def _loop_chart(work: Computation, title: str, role: str, power: Array, hertz: Array) -> Chart:
    nyquist = 500 / work.design.loop.integration_ms
    return Chart(
        title,
        "Temporal frequency (Hz)",
        "Power out / power in",
        (
            Series("Unity", hertz[[0, -1]], np.ones(2), "muted", "dashed", reference=True),
            Series(title, hertz, power, role),
        ),
        (float(hertz[0]), float(hertz[-1])),
        (1e-4, 1e2),
        log_x=True,
        log_y=True,
        marks=((nyquist, "½ rate"),),
        marks_low=role == "aniso_servo",
        legend=False,
    )


def _hertz(work: Computation) -> Array:
    top = 10.0 ** math.ceil(math.log10(700 / work.design.loop.integration_ms))
    return np.geomspace(top / 2000, top, 240)


def rejection(work: Computation) -> Chart:
    """The aniso-servo filter on axis, for a perfect mirror."""
    hertz, loop = _hertz(work), work.system.loop
    power = np.ones_like(hertz)
    if loop is not None:
        # One layer at 1 m/s makes spatial and temporal frequency the same number.
        layer = np.ones(1), np.array([[1.0, 0.0]]), np.zeros((1, 1, 2))
        gamma = np.ones((len(hertz), 2 * len(hertz)))
        power = servo_sums(hertz + 0j, 1j * hertz, gamma, 1.0, loop[:], *layer)[0][0, : len(hertz)]
    return _loop_chart(work, "Rejection of turbulence", "aniso_servo", power, hertz)


def noise_transfer(work: Computation) -> Chart:
    hertz, loop = _hertz(work), work.system.loop
    power = np.full_like(hertz, math.nan)
    if loop is not None:
        sampled = hertz * loop.period <= 0.5
        power[sampled] = loops.noise_transfer(loop, hertz[sampled] * loop.period)
    return _loop_chart(work, "Noise transfer", "noise", power, hertz)
