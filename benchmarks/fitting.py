"""Fitting an image, beside maoppy; and how often the stated errors cover the truth."""

import contextlib
import functools
import io
import statistics
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

import aosynth
from aosynth import Design
from aosynth.studies import fit_image
from aosynth.studies.fit.unknowns import SEEING
from aosynth.units import ARCSEC, MAS, MICRON, Array
from jobs import Row
from keck_frame import the_frame

Value = TypeVar("Value")
_NIGHT = {
    SEEING: 0.9,
    "extra.rms_nm": 120,
    "extra.exponent": -2.5,
    "extra.jitter_mas": 12,
    "extra.jitter_across_mas": 6,
    "extra.jitter_angle_deg": 30,
}
_FLUX, _FRAMES = 3e6, 200


class Case(NamedTuple):
    start: Design
    image: Array
    pixel_mas: float


def _simulated(name: str, band: dict[str, object], pixel: float, size: int, seed: int = 0) -> Case:
    start = aosynth.load(name).with_values(band | {SEEING: 0.5})
    truth = start.with_values(_NIGHT | {"science.pixel_mas": pixel, "science.pixels": size})
    random, light = np.random.default_rng(seed), _FLUX * aosynth.evaluate(truth).psf
    return Case(start, random.poisson(light + 40) + random.normal(0, 5, light.shape), pixel)


def _timed(call: Callable[[], Value]) -> tuple[Value, float]:
    """The median of five, after one that pays for imports."""
    times = []
    for _ in range(6):
        start, value = time.perf_counter(), call()
        times.append(time.perf_counter() - start)
    return value, statistics.median(times[1:])


def _maoppy(case: Case) -> tuple[float, float]:
    """Its misfit and its seeing, from r0 for the same start as ours."""
    from maoppy.instrument import Instrument
    from maoppy.psffit import psffit
    from maoppy.psfmodel import Psfao

    telescope, wavelength = case.start.telescope, case.start.science.centre_um * MICRON
    across = round(telescope.diameter_m / case.start.dm.pitch_m) + 1
    system = Instrument(telescope.diameter_m, telescope.obscuration, case.pixel_mas * MAS, across)
    model = Psfao(case.image.shape, system=system, samp=system.samp(wavelength))
    r0_times_seeing = 0.976 * 0.5e-6 / ARCSEC * (wavelength / 0.5e-6) ** 1.2
    with contextlib.redirect_stdout(io.StringIO()):
        found = psffit(case.image, model, [r0_times_seeing / 0.5, 2e-3, 1, 0.05, 1, 0, 1.5])
    flux, background = found.flux_bck
    misfit = np.abs(flux * found.psf + background - case.image).sum() / case.image.sum()
    return float(misfit), float(r0_times_seeing / found.x[0])


def _ours(case: Case, zernikes: int = 0) -> tuple[float, float]:
    start = case.start.with_values({SEEING: 0.5 + 1e-6 * time.perf_counter() % 1e-3})  # No cache
    found = fit_image(start, case.image, pixel_mas=case.pixel_mas, zernikes=zernikes)
    return found.misfit, found.values[SEEING]


def _row(call: Callable[[], tuple[float, float]]) -> str:
    (misfit, seeing), seconds = _timed(call)
    return f"misfit {misfit:.3f}, seeing {seeing:.3f}″, {seconds:.2f} s"


def beside_maoppy() -> Iterator[Row]:
    band = {"science.wavelength_um": 1.6455, "science.bandwidth_um": 0.025}
    keck = Case(aosynth.load("keck-like").with_values(band), the_frame(), 9.942)
    cases = {
        "Keck's frame, 0.63″": keck,
        "general-4m, 128²": _simulated("general-4m", {}, 40, 128),
        "the same, undersampled": _simulated("general-4m", {}, 110, 64),
        "the same, all of H": _simulated("general-4m", {"science.band": "H"}, 40, 128),
        "paper, 256²": _simulated("paper", {}, 15, 256),
    }
    for name, case in cases.items():
        yield f"{name}: ours", _row(functools.partial(_ours, case))
        yield f"{name}: maoppy", _row(functools.partial(_maoppy, case))
    yield "Keck's frame, with 12 Zernikes", _row(functools.partial(_ours, keck, 12))


def errors() -> Iterator[Row]:
    sigmas, worst = [], np.zeros(4)
    strehl = aosynth.evaluate(aosynth.load("general-4m").with_values(_NIGHT)).strehl
    for seed in range(_FRAMES):
        start, image, pixel = _simulated("general-4m", {}, 40, 96, seed)
        found = fit_image(start, image, pixel_mas=pixel)
        sigmas.append([abs(found.values[k] - _NIGHT[k]) / found.errors[k] for k in _NIGHT])
        off = (
            found.values[SEEING] / _NIGHT[SEEING] - 1,
            found.strehl - strehl,
            found.flux / _FLUX - 1,
        )
        worst = np.maximum(worst, np.abs([*off, max(abs(found.x - 48), abs(found.y - 48))]))
    for key, own in zip(_NIGHT, np.transpose(sigmas), strict=True):
        yield f"{key}, within 1σ and 2σ", f"{np.mean(own < 1):.0%}, {np.mean(own < 2):.0%}"
    yield (
        "the worst seeing, Strehl, flux and place",
        "{:.1%}, {:.4f}, {:.2%}, {:.4f} pixel".format(*worst),
    )
