"""Designs and closed forms that several test files share."""

import contextlib
import math
from pathlib import Path

import numpy as np
import pytest

import aosynth
from aosynth.computation import Computation
from aosynth.inputs.links import resolve
from aosynth.physics.control.continuous import ContinuousIntegrator
from aosynth.physics.control.integrator import Integrator
from aosynth.physics.control.open_loop import OpenLoop

DATA = Path(__file__).parent / "data"
ARCSEC = math.pi / 648000

# A loop so fast and a mirror so good that only what the sensor cannot see is left.
PERFECT_LOOP = {
    "loop.mode": "open",
    "loop.integration_ms": 0.001,
    "loop.lag_ms": 0,
    "dm.influence": "ideal",
    "science.dispersion": 1,
    "science.offset_arcsec": 0,
    "wfs.nea_arcsec": 0,
}


def design(*changes):
    """The paper's example, with each mapping of changes applied."""
    merged = {key: value for change in changes for key, value in change.items()}
    return aosynth.load("paper").with_values(merged)


def result(*changes):
    return aosynth.evaluate(design(*changes))


def work(of, fineness=1):
    """The internal object behind a result's design, or behind a design."""
    return Computation(resolve(getattr(of, "design", of)), fineness)


def one_layer(height=0.0, speed=10.0, direction=0.0):
    return {
        "atmosphere.heights_m": [height],
        "atmosphere.weights": [1],
        "atmosphere.wind_speeds_m_s": [speed],
        "atmosphere.wind_directions_deg": [direction],
    }


def turbulence_spectrum(frequency, r0, outer_scale):
    """Eq. 32 as optical path."""
    return (
        0.0229
        * r0 ** (-5 / 3)
        * (5e-7 / 2 / np.pi) ** 2
        * (frequency**2 + outer_scale**-2) ** (-11 / 6)
    )


def figures(summary):
    """The numbers of a summary, flat, for `pytest.approx`."""
    flat = summary | summary["budget_nm"]
    return {key: value for key, value in flat.items() if isinstance(value, float)}


def lasers(*changes):
    """One sodium laser on 8 m, with 16 × 16 lenslets, and each mapping of changes applied."""
    merged = {key: value for change in changes for key, value in change.items()}
    return aosynth.load(DATA / "lasers.toml").with_values(merged)


def with_lasers(*changes):
    return aosynth.evaluate(lasers(*changes))


def ring(count, radius):
    return {"guide_star.ring_count": count, "guide_star.ring_radius_arcsec": radius}


def mirrors(heights, pitch=0.5, field=20):
    return {
        "tomography.method": "mmse",
        "tomography.mirror_heights_m": heights,
        "tomography.mirror_pitches_m": [pitch] * len(heights),
        "tomography.field_radius_arcsec": field,
    }


MMSE = {"tomography.method": "mmse"}
THREE_STARS = {"tip_tilt.positions_arcsec": [[22, 12], [-21, 13], [0, -25]]}
LASER_INI = """[telescope]
TelescopeDiameter = 8
[atmosphere]
Seeing = 0.8
Cn2Weights = [0.8, 0.2]
Cn2Heights = [0, 9000]
WindSpeed = [8, 25]
[sources_science]
Wavelength = [2.2e-6]
[sources_HO]
Wavelength = 589e-9
Zenith = [0]
Azimuth = [0]
Height = 90e3
[sources_LO]
Wavelength = [1650e-9]
Zenith = [10, 20]
Azimuth = [90, 180]
[sensor_HO]
NumberLenslets = [16]
NumberPhotons = [500]
[sensor_LO]
PixelScale = 40
NumberLenslets = [2, 2]
NumberPhotons = [50, 80]
SigmaRON = 1
Dark = 30
SkyBackground = 35
WindowRadiusWCoG = 4
[DM]
DmPitchs = [0.5]
DmHeights = [600]
[RTC]
SensorFrameRate_HO = 1000
LoopGain_LO = 'optimize'
SensorFrameRate_LO = 250
LoopDelaySteps_LO = 3
"""


def controller(closed, sampled, period, lag, gain):
    if not closed:
        return OpenLoop(period, lag, gain, holds=sampled)
    return (Integrator if sampled else ContinuousIntegrator)(period, lag, gain)


def symlink(target, name):
    """Windows needs a privilege for one, and Wine silently makes none."""
    with contextlib.suppress(OSError):
        Path(name).symlink_to(target)
    if not Path(name).is_symlink():
        pytest.skip("This system makes no symbolic links.")
