"""Slope noise from simulated spots, as a referee between our formulas and P3's.

Each spot is diffracted from a square lenslet under its own turbulence, less tilt, and centred on
the corner of four pixels, as a closed loop would hold it.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

import aosynth
from aosynth.units import ARCSEC, Array

_POINTS, _PER_PIXEL, _SCREENS, _DRAWS = 24, 8, 200, 100


class Case(NamedTuple):
    centroid: str
    pitch: float
    pixel_arcsec: float
    pixels: int
    wavelength_um: float
    seeing: float
    electrons: float
    read_noise: float


CASES = {
    "quad cell, 20 e⁻": Case("quad-cell", 0.2, 0.8, 2, 0.65, 0.65, 20, 2),
    "threshold, 20 e⁻": Case("weighted-cog", 0.2, 0.8, 2, 0.65, 0.65, 20, 2),
    "threshold, 150 e⁻": Case("weighted-cog", 0.5625, 0.8, 4, 0.624, 0.69, 150, 6.5),
}


def _screens(case: Case, rng: np.random.Generator) -> Array:
    """Kolmogorov phase over the lenslet, without piston or tilt, from its exact covariance."""
    r0 = 0.98 * 5e-7 / (case.seeing * ARCSEC) * (case.wavelength_um / 0.5) ** 1.2
    y, x = np.indices((_POINTS, _POINTS)).reshape(2, -1) * case.pitch / _POINTS
    plane = np.linalg.qr(np.column_stack([np.ones_like(x), x, y]))[0]
    free = np.eye(len(x)) - plane @ plane.T
    distance = np.hypot(x - x[:, None], y - y[:, None])
    variances, modes = np.linalg.eigh(free @ (-3.44 * (distance / r0) ** (5 / 3)) @ free)
    draws = rng.standard_normal((_SCREENS, len(x))) * np.sqrt(np.maximum(variances, 0))
    return np.asarray((draws @ modes.T).reshape(-1, _POINTS, _POINTS))


def _images(case: Case, screens: Array, shift_arcsec: float) -> Array:
    fine, wavelength = case.pixels * _PER_PIXEL, case.wavelength_um * 1e-6
    step = case.pixel_arcsec * ARCSEC / _PER_PIXEL
    angles = (np.arange(fine) - (fine - 1) / 2) * step
    places = np.arange(_POINTS) * case.pitch / _POINTS
    y, x = (
        np.exp(-2j * math.pi * np.outer(angles - at * ARCSEC, places) / wavelength)
        for at in (0, shift_arcsec)
    )
    light = np.abs(y @ np.exp(1j * screens) @ x.T) ** 2 * (step * case.pitch / wavelength) ** 2
    blocks = light.reshape(len(screens), case.pixels, _PER_PIXEL, case.pixels, _PER_PIXEL)
    return np.asarray(case.electrons * blocks.sum(axis=(2, 4)) / _POINTS**4)


def _estimator(case: Case) -> Callable[[Array], Array]:
    """On any scale. Dividing by each frame's own flux would only add noise."""
    x = np.arange(case.pixels) - (case.pixels - 1) / 2
    threshold = -math.inf if case.centroid == "quad-cell" else 2 * case.read_noise
    return lambda frames: np.asarray((np.maximum(frames, threshold) * x).sum(axis=(-2, -1)))


def simulated(case: Case) -> float:
    """The rms noise of one slope, in arcseconds."""
    rng, estimate, shift = np.random.default_rng(1), _estimator(case), 0.05
    screens = _screens(case, rng)
    readings = []
    for at in (-shift, 0, shift):
        frames = np.broadcast_to(_images(case, screens, at), (_DRAWS, _SCREENS, *[case.pixels] * 2))
        readings.append(
            estimate(rng.poisson(frames) + rng.normal(0, case.read_noise, frames.shape))
        )
    gain = (readings[2].mean() - readings[0].mean()) / (2 * shift)
    return float(np.sqrt(readings[1].var(axis=0).mean()) / gain)


def comparison() -> Iterator[tuple[str, str]]:
    for name, case in CASES.items():
        design = aosynth.Design(
            atmosphere={"seeing_arcsec": case.seeing},
            loop={"integration_ms": 1},
            wfs={
                "centroid": case.centroid,
                "pitch_m": case.pitch,
                "pixel_arcsec": case.pixel_arcsec,
                "band_um": [0.999 * case.wavelength_um, 1.001 * case.wavelength_um],
                "electrons_per_s": 1000 * case.electrons,
                "read_noise_e": case.read_noise,
            },
        )
        ours = aosynth.evaluate(design).nea_arcsec
        yield f"{name}: simulated, ours", f"{simulated(case):.4f}″, {ours:.4f}″"


if __name__ == "__main__":
    for row in comparison():
        print(*row, sep=": ")
