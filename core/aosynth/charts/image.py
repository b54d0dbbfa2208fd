"""The PSF, its cuts, and the budget."""

from dataclasses import asdict, replace

import numpy as np

from aosynth.caching import cached
from aosynth.charts.scales import binned, decades_below, round_up
from aosynth.charts.shapes import ROW_NAMES, Bars, BarSet, Chart, Picture, Series, Span
from aosynth.design.design import Design
from aosynth.design.model import TERMS
from aosynth.imaging.aperture import Outline, aperture_of, pixel_centres, resampled
from aosynth.inputs.links import links_of
from aosynth.result import Result
from aosynth.studies.seeing_limit import uncorrected
from aosynth.units import ARCSEC, NANOMETRE, Array

_INTENSITY = "Intensity / perfect peak"


def _angles(result: Result) -> Array:
    size = len(result.psf)
    return (np.arange(size) - size // 2) * result.pixel_mas / 1000


def _levels(result: Result) -> Span:
    lenslets = result.system.diameter / result.system.sensor.pitch
    top = result.psf.max() / result.diffraction_psf.max()
    return decades_below(1.0 if top > 1e-3 else float(top), 7 if lenslets > 60 else 6)


def psf(result: Result) -> Picture:
    science = result.design.science
    width = f" ± {science.width_um / 2:g}" if science.width_um else ""
    image, angles = binned(result.psf, _angles(result))
    return Picture(
        f"PSF at {science.centre_um:g}{width} µm",
        "x (arcsec)",
        "y (arcsec)",
        _INTENSITY,
        image / result.diffraction_psf.max(),
        angles,
        angles,
        _levels(result),
        log=True,
    )


@cached
def _seeing_cut(design: Design, _files: object) -> Array:
    """`_files` renews the cache when a linked file changes."""
    image = Result(design).psf
    return np.array(image[len(image) // 2, len(image) // 2 :])


def psf_cuts(result: Result) -> Chart:
    middle = len(result.psf) // 2
    angles, peak = _angles(result)[middle:], result.diffraction_psf.max()
    grid = {"science.pixel_mas": result.pixel_mas, "science.pixels": len(result.psf)}
    seeing = _seeing_cut(uncorrected(result.design).with_values(grid), links_of(result.design))
    perfect = result.diffraction_psf[middle, middle:]
    system = result.system
    radius = system.wavelength / (2 * max(system.sensor.pitch, system.mirror.pitch)) / ARCSEC
    return Chart(
        "PSF cuts",
        "Angle from the centre (arcsec)",
        _INTENSITY,
        (
            Series("Diffraction limit", angles, perfect / peak, "faint", reference=True),
            Series("Seeing limit", angles, seeing / peak, "muted", "dashed", reference=True),
            Series("Along y", angles, result.psf[middle:, middle] / peak, "member1"),
            Series("Along x", angles, result.psf[middle, middle:] / peak, "total"),
        ),
        (0, max(float(angles[-1]), result.pixel_mas / 1000)),
        _levels(result),
        log_y=True,
        marks=((radius, "control radius"),) if system.loop else (),
    )


@cached
def _pupil(outline: Outline) -> Picture:
    x = pixel_centres(outline.diameter, 256)
    amplitude = resampled(aperture_of(outline).amplitude, len(x))
    return Picture("Pupil", "x (m)", "y (m)", "Amplitude (0–1)", amplitude, x, x, (0, 1))


def pupil(result: Result) -> Picture:
    """With static errors, the path that they leave; otherwise the amplitude."""
    plain, static = _pupil(result.outline), result.static_wavefront
    if static is None:
        return plain
    path = (
        resampled(static.path, len(plain.x))
        + static.tilt[0] * plain.x
        + static.tilt[1] * plain.x[:, None]
    )
    top = round_up(2.5 * result.budget_nm.static)
    values = np.where(plain.values > 0.5, path / NANOMETRE, np.nan)
    return replace(
        plain,
        title="Pupil and static errors",
        value_label="Path (nm)",
        values=values,
        levels=(-top, top),
    )


def budget(result: Result) -> Bars:
    rows = {k: v for k, v in asdict(result.budget_nm).items() if v or k in (*TERMS, "total")}
    return Bars(
        "Error budget",
        "Wavefront error (nm rms)",
        tuple(ROW_NAMES[row] for row in rows),
        (BarSet("Error", tuple(rows.values()), tuple(rows)),),
        (0, round_up(1.2 * rows["total"])),
    )
