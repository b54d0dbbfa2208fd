"""The two sensors' sensitivity to photons, and a lenslet's spot."""

import math

import numpy as np

from aosynth.charts.scales import round_up
from aosynth.charts.shapes import Chart, Picture, Series
from aosynth.computation import Computation
from aosynth.design.design import Design
from aosynth.physics.system import System, system_of
from aosynth.physics.wfs.spot import image_of
from aosynth.units import ARCSEC, Array

_KINDS = {"shack-hartmann": ("Shack–Hartmann", "member0"), "pyramid": ("Pyramid", "member1")}
_MOST_PIXELS = 32
# One electron a frame, on a perfect detector, with no sky.
_IDEAL = {
    **{"wfs.nea_arcsec": "auto", "wfs.read_noise_e": 0, "wfs.excess_noise": 1},
    **{"wfs.sky_e_per_s": 0, "wfs.dark_e_per_s": 0, "wfs.electrons_per_s": 1},
    **{"loop.integration_ms": 1000, "loop.mode": "open"},
}


def _signal(work: Computation, kind: str, frequencies: Array) -> Array:
    design = work.design.with_values({"wfs.kind": kind, **_IDEAL})
    ideal = system_of(design, work.resolved.linked).loop
    sensor = work.loop.sensor if kind == work.design.wfs.kind else ideal.sensor
    response = sensor.response(frequencies, np.zeros(1), np.zeros((1, 2)))[0][0, 0]
    variance, scale = ideal.measurement.variance, ideal.measurement.scale
    scale *= ideal.wavelength / (2 * math.pi * math.sqrt(variance))
    return np.asarray(scale * response * np.sinc(sensor.pitch * frequencies))


def sensitivity(work: Computation) -> Chart:
    """Signal over photon noise for one electron, per radian of phase at the sensor's wavelength."""
    loop, series = work.loop, []
    frequencies = np.geomspace(0.5 / loop.diameter, loop.sensor.cutoff * 1.001, 120)
    for kind, (name, role) in _KINDS.items():
        own = kind == work.design.wfs.kind
        name += ", on a perfect image" * (kind == "pyramid" and not own)
        signal = _signal(work, kind, frequencies)
        series.append(
            Series(name, frequencies, signal, role, "solid" if own else "dashed", reference=not own)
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


def spot(_design: Design, system: System) -> Picture:
    """A lenslet's mean spot, or its middle if there are many pixels."""
    own, title = system.loop.measurement.spot, "No spot"
    shares: Array = np.zeros((2, 2))
    pixel = 1.0
    if own and own.on_pixels:
        shares = 100 * image_of(own.on_pixels).middle(_MOST_PIXELS)
        pixel = own.on_pixels.pixel * own.on_pixels.resolution / ARCSEC
        title = f"Spot: {own.lost:.0%} lost"
    x = pixel * (np.arange(len(shares)) - (len(shares) - 1) / 2)
    levels = (0, round_up(float(shares.max())))
    return Picture(title, "x (arcsec)", "y (arcsec)", "Light (%)", shares, x, x, levels)
