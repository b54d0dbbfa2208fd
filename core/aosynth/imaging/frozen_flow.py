"""Residual wavefronts that follow one another in time, and their short exposures.

Each has the design's own spectrum, so the exposures' mean is its PSF. How they change is only
illustrative: each layer carries its share of every spectrum with its wind, and slowly boils.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import fft

from aosynth.imaging.screens import Screens, Waves, complex_normals
from aosynth.physics.atmosphere.turbulence import Turbulence
from aosynth.units import AnyArray, Array

MOST_LAYERS = 8
# In frames: the wind crosses the pupil; a layer boils away; the image's motion forgets itself.
_CROSSING, _BOILING, _SHAKING = 50, 150, 3
_STEP_LIMITS = (1e-3, 5e-2)


def frame_step(air: Turbulence, diameter: float) -> float:
    """Seconds on the sky from one frame to the next, such that an eye can follow the wind."""
    speed = float(air.weights @ np.hypot(*air.winds.T)) + 1e-9
    return float(f"{np.clip(diameter / _CROSSING / speed, *_STEP_LIMITS):.1g}")


def _renewed(old: AnyArray, new: AnyArray, lifetimes: float) -> AnyArray:
    kept = math.exp(-lifetimes)
    return np.asarray(kept * old + math.sqrt(1 - kept**2) * new)


def _blown(part: Waves, air: Turbulence, step: float, seed: list[int]) -> Iterator[AnyArray]:
    """Unit draws for each wave, frame after frame."""
    random, shape = np.random.default_rng(seed), part.amplitudes.shape
    strongest = np.argsort(-air.weights)[:MOST_LAYERS]
    sizes = np.sqrt(air.weights[strongest] / air.weights[strongest].sum()).tolist()
    turns = [
        np.outer(np.exp(up * part.axis.nodes), np.exp(across * part.axis.both_signs)).astype("F")
        for across, up in -2j * math.pi * step * air.winds[strongest]
    ]
    layers = [size * complex_normals(random, shape) for size in sizes]
    still = np.asarray(part.still_share, np.float32)
    while True:
        for boiling, size in enumerate(sizes):  # One a frame, since drawing is the dear part.
            new = size * complex_normals(random, shape)
            layers[boiling] = _renewed(layers[boiling], new, len(sizes) / _BOILING)
            total = np.zeros(shape, np.complex64)
            for layer, turn in zip(layers, turns, strict=True):
                layer *= turn
                total += layer
            if still.ndim:
                total = np.sqrt(1 - still) * total + np.sqrt(still) * complex_normals(random, shape)
            yield total


def flowing(screens: Screens, step: float, seed: int) -> Iterator[Array]:
    """Endless screens of optical path, `step` seconds apart."""
    air, random = screens.loop.turbulence, np.random.default_rng(seed)
    parts = [_blown(part, air, step, [seed, at]) for at, part in enumerate(screens.parts[0], 1)]
    low_orders = random.standard_normal(3)
    while True:
        low_orders = _renewed(low_orders, random.standard_normal(3), 1 / _SHAKING)
        white = random.standard_normal(screens.amplitude.shape)
        yield screens.drawn([next(part) for part in parts], low_orders, white)


def short_exposure(amplitude: Array, path: Array, wavelength: float) -> Array:
    """Each pixel's share of the light, on pixels of λ/2D, with the axis at N // 2."""
    size, phase = 2 * len(path), (2 * math.pi / wavelength * path).astype(np.float32)
    field = amplitude.astype(np.float32) * (np.cos(phase) + 1j * np.sin(phase))
    image = np.abs(fft.fft2(field, (size, size))) ** 2
    # The samples are exactly enough for the OTF, so a pixel's own blur can be put in there.
    blur = np.sinc(fft.fftfreq(size)).astype(np.float32)
    image = fft.irfft2(fft.rfft2(image) * blur[:, None] * blur[: size // 2 + 1])
    return np.asarray(np.maximum(fft.fftshift(image), 0) / image.sum())
