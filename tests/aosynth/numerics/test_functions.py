"""The functions that are written out so that they vectorise, beside the libraries' own."""

import numpy as np
from scipy.special import wofz

from aosynth.numerics.faddeeva import faddeeva
from aosynth.numerics.turns import wave_table


def test_waves_keep_their_digits_even_near_zero():
    cycles = np.concatenate([np.linspace(-3, 3, 4001), np.geomspace(1e-30, 0.1, 50)])
    cosines, sines = wave_table(np.ones(1), cycles)[:, 0]
    assert np.abs(cosines + 1j * sines - np.exp(2j * np.pi * cycles)).max() < 1e-14
    assert np.allclose(sines[-50:], np.sin(2 * np.pi * cycles[-50:]), 1e-14, 0)


def test_faddeevas_function():
    y, x = np.geomspace(1e-6, 10, 30), np.tile(np.append(0, np.geomspace(1e-6, 1e8, 300)), (30, 1))
    real, imaginary = faddeeva(x, y)
    assert np.abs((real + 1j * imaginary) / wofz(x + 1j * y[:, None]) - 1).max() < 1e-12
