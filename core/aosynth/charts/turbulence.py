"""The profile of the turbulence, and its winds."""

import math

import numpy as np

from aosynth.charts.scales import round_up
from aosynth.charts.shapes import Chart, Series
from aosynth.design.design import Design
from aosynth.physics.system import System
from aosynth.units import Array


def _stems(start: Array, end: Array) -> Array:
    return np.column_stack([start, end]).ravel()


def profile(design: Design, system: System) -> Chart:
    turbulence = system.loop.turbulence
    heights = turbulence.heights * math.cos(math.radians(design.telescope.zenith_deg)) / 1000
    shares = 100 * turbulence.weights
    top = round_up(1.05 * float(heights.max()))
    return Chart(
        "Profile",
        "Share (%)",
        "Height (km)",
        (
            Series(
                "Layers", _stems(0 * shares, shares), _stems(heights, heights), "member0", "stems"
            ),
        ),
        (0, round_up(1.05 * float(shares.max()))),
        (min(float(heights.min()), 0) - 0.04 * top, top),
        legend=False,
    )


def winds(_design: Design, system: System) -> Chart:
    x, y = system.loop.turbulence.winds.T
    top = round_up(1.05 * float(np.hypot(x, y).max()))
    return Chart(
        "Winds",
        "Towards x (m/s)",
        "Towards y (m/s)",
        (Series("Layers", _stems(0 * x, x), _stems(0 * y, y), "member0", "stems"),),
        (-top, top),
        (-top, top),
        legend=False,
        square=True,
    )
