"""Figures of the system's parts: the loop, the sensor, the mirror and the turbulence."""

import math

import numpy as np

from aosynth.caching import cached
from aosynth.charts.scales import round_up
from aosynth.charts.shapes import Chart, Series, Style
from aosynth.physics import loop as loops
from aosynth.physics.influence import built_in
from aosynth.physics.layer_kernel import servo_sums
from aosynth.physics.mirror import Mirror, smooth_transfer, transfer
from aosynth.physics.quadrature import uniform_axis
from aosynth.physics.system import system_of
from aosynth.result import Result
from aosynth.units import Array

_MODELS = ("ideal", "gaussian", "pyramid", "xinetics", "mems")
_PITCHES = np.linspace(0, 4, 121)


def _loop_chart(result: Result, title: str, role: str, power: Array, hertz: Array) -> Chart:
    nyquist = 500 / result.design.loop.integration_ms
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


def _hertz(result: Result) -> Array:
    top = 10.0 ** math.ceil(math.log10(700 / result.design.loop.integration_ms))
    return np.geomspace(top / 2000, top, 240)


def rejection(result: Result) -> Chart:
    """The aniso-servo filter on axis, for a perfect mirror."""
    hertz, loop = _hertz(result), result.system.loop
    power = np.ones_like(hertz)
    if loop is not None:
        # One layer at 1 m/s makes spatial and temporal frequency the same number.
        layer = np.ones(1), np.array([[1.0, 0.0]]), np.zeros((1, 1, 2))
        gamma = np.ones((len(hertz), 2 * len(hertz)))
        power = servo_sums(hertz, gamma, 1.0, loop[:], *layer)[0][0, : len(hertz)]
    return _loop_chart(result, "Rejection of turbulence", "aniso_servo", power, hertz)


def noise_transfer(result: Result) -> Chart:
    hertz, loop = _hertz(result), result.system.loop
    power = np.full_like(hertz, math.nan)
    if loop is not None:
        sampled = hertz * loop.period <= 0.5
        power[sampled] = loops.noise_transfer(loop, hertz[sampled] * loop.period)
    return _loop_chart(result, "Noise transfer", "noise", power, hertz)


def sensitivity(result: Result) -> Chart:
    """Signal over photon noise for one electron, per radian of phase at the sensor's wavelength."""
    system, design = result.system, result.design
    frequencies = np.geomspace(0.5 / system.diameter, system.sensor.cutoff * 1.001, 120)
    series = []
    for kind, role in (("shack-hartmann", "member0"), ("pyramid", "member1")):
        # One electron a frame, and a perfect detector.
        ideal = {"wfs.nea_arcsec": "auto", "wfs.read_noise_e": 0, "wfs.excess_noise": 1}
        frame = {"loop.integration_ms": 1000, "wfs.electrons_per_s": 1, "loop.mode": "open"}
        other = system_of(design.with_values({"wfs.kind": kind, **ideal, **frame}))
        signal = other.sensor.sensitivity(frequencies, np.zeros(1))[0] / other.measurement.variance
        scale = other.measurement.scale * other.measurement.wavelength / (2 * math.pi)
        name = "Pyramid (linear model)" if kind == "pyramid" else "Shack–Hartmann"
        style: Style = "solid" if kind == design.wfs.kind else "dashed"
        series.append(
            Series(
                name,
                frequencies,
                scale * np.sqrt(signal),
                role,
                style,
                reference=kind != design.wfs.kind,
            )
        )
    return Chart(
        "Sensor's sensitivity",
        "Spatial frequency (m⁻¹)",
        "Signal / noise (per rad √e⁻)",
        tuple(series),
        (float(frequencies[0]), float(frequencies[-1])),
        (1e-3, 2),
        log_x=True,
        log_y=True,
    )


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


def mirror_chart(result: Result, curve: str) -> Chart:
    """The paper's Fig. 2: this mirror against the other models."""
    dm, mirror = result.design.dm, result.system.mirror._replace(pitch=1.0)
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
        cutoff = ((dm.pitch_m * result.system.sensor.cutoff, "sensor"),)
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


def _stems(start: Array, end: Array) -> Array:
    return np.column_stack([start, end]).ravel()


def profile(result: Result) -> Chart:
    turbulence = result.system.turbulence
    heights = turbulence.heights * math.cos(math.radians(result.design.telescope.zenith_deg)) / 1000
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


def winds(result: Result) -> Chart:
    x, y = result.system.turbulence.winds.T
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
