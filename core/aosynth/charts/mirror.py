"""The mirror's influence function, response and transfer."""

import math

import numpy as np

from aosynth.charts.shapes import Chart, Series
from aosynth.design.design import Design
from aosynth.numerics.quadrature import uniform_axis
from aosynth.physics.dm.influence import built_in
from aosynth.physics.dm.mirror import Mirror
from aosynth.physics.dm.transfer import smooth_transfer, transfer
from aosynth.physics.system import System
from aosynth.runtime.cache import cached
from aosynth.units import Array

_MODELS = ("ideal", "gaussian", "pyramid", "xinetics", "mems")
_PITCHES = np.linspace(0, 4, 121)


@cached
def _mirror_curves(mirror: Mirror) -> dict[str, tuple[Array, Array]]:
    """For a pitch of 1, along x."""
    axis = uniform_axis(2.5, 80)
    gamma = transfer(mirror, axis)
    response = (
        4
        * (axis.weights @ gamma * axis.weights)
        @ np.cos(2 * math.pi * np.outer(axis.nodes, _PITCHES))
    )
    frequencies = np.linspace(0, 1, 201)
    cut = smooth_transfer(mirror, frequencies, np.zeros(1))[0]
    if mirror.circular or mirror.influence is None:
        cut = cut * (frequencies <= (2 / 3 if mirror.hexagonal and not mirror.circular else 0.5))
    shape = mirror.influence.profile(_PITCHES) if mirror.influence else response / response[0]
    return {
        "influence": (_PITCHES, shape),
        "response": (_PITCHES, response),
        "transfer": (frequencies, cut**2),
    }


def mirror_chart(design: Design, system: System, curve: str) -> Chart:
    """The paper's Fig. 2: this mirror against the other models."""
    dm, mirror = design.dm, system.loop.mirror._replace(pitch=1.0)
    series = [
        Series(
            name,
            *_mirror_curves(mirror._replace(influence=built_in(name, dm.coupling)))[curve],
            f"member{index}",
            "dashed",
            reference=True,
        )
        for index, name in enumerate(_MODELS)
        if name != dm.influence
    ]
    series.append(Series(dm.influence, *_mirror_curves(mirror)[curve]))
    if curve == "transfer":
        cutoff = ((dm.pitch_m * system.loop.sensor.cutoff, "sensor"),)
        labels = "Transfer |Γ|²", "Frequency (cycles per pitch)", "Power out / in"
        return Chart(*labels, tuple(series), (0, 1), (0, 1.1), marks=cutoff, legend=False)
    title, label, legend = {
        "influence": ("Influence function", "Height / peak", True),
        "response": ("Response γ", "γ (pitch⁻²)", False),
    }[curve]
    if curve == "influence" and mirror.influence is not None:
        title += f", coupling {mirror.influence.profile(np.ones(1))[0]:.3f}"
    ranges = (0, 4), (-0.3, 1.4)
    return Chart(
        title,
        "Distance (pitches)",
        label,
        tuple(series),
        *ranges,
        legend=legend,
    )
