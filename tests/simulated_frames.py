"""Noisy frames of a star, binned from a finer PSF and so not drawn by the fit's own model."""

import functools

import numpy as np

import aosynth

FINER = 4


@functools.lru_cache(maxsize=8)
def _fine(design, pixel_mas, size):
    values = {"science.pixel_mas": pixel_mas / FINER, "science.pixels": FINER * size}
    return aosynth.evaluate(design.with_values(values)).psf


def star(design, pixel_mas, size, quarters=(1, -2), margin=2):
    """The PSF, so many quarters of a pixel off the middle; and its x and y."""
    x, y = (FINER * margin - each for each in quarters)
    fine = _fine(design, pixel_mas, size + 2 * margin)[y : y + FINER * size, x : x + FINER * size]
    place = ((FINER * size / 2 + each - (FINER - 1) / 2) / FINER for each in quarters)
    return fine.reshape(size, FINER, size, FINER).sum(axis=(1, 3)), *place


def noisy(light, seed=0, sky=50, read_noise=5):
    random = np.random.default_rng(seed)
    return random.poisson(light + sky) + random.normal(0, read_noise, light.shape)
