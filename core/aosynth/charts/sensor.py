"""The two sensors' sensitivity to photons."""

import math

import numpy as np

from aosynth.charts.shapes import Chart, Series, Style
from aosynth.computation import Computation
from aosynth.physics.system import system_of


def sensitivity(work: Computation) -> Chart:
    """Signal over photon noise for one electron, per radian of phase at the sensor's wavelength."""
    system, design = work.system, work.design
    frequencies = np.geomspace(0.5 / system.diameter, system.sensor.cutoff * 1.001, 120)
    series = []
    for kind, role in (("shack-hartmann", "member0"), ("pyramid", "member1")):
        # One electron a frame, and a perfect detector.
        ideal = {"wfs.nea_arcsec": "auto", "wfs.read_noise_e": 0, "wfs.excess_noise": 1}
        frame = {"loop.integration_ms": 1000, "wfs.electrons_per_s": 1, "loop.mode": "open"}
        other = system_of(
            design.with_values({"wfs.kind": kind, **ideal, **frame}), work.resolved.linked
        )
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
