"""The PSF, its cuts, and the budget."""

from dataclasses import asdict, replace

import numpy as np

from aosynth.budget import OFF, row_label, shown_rows
from aosynth.charts.scales import binned, decades_below, round_up
from aosynth.charts.shapes import Bars, BarSet, Chart, Picture, Series, Span
from aosynth.computation import Computation
from aosynth.imaging.aperture import Outline, aperture_of, pixel_centres, resampled
from aosynth.imaging.psf import CUT_STEPS
from aosynth.inputs.links import Resolved
from aosynth.runtime.cache import cached
from aosynth.studies.seeing_limit import seeing_limited
from aosynth.units import ARCSEC, NANOMETRE, Array

INTENSITY = "Intensity / perfect peak"


def _angles(work: Computation) -> Array:
    size = len(work.psf)
    return (np.arange(size) - size // 2) * work.pixel_mas / 1000


def levels(work: Computation) -> Span:
    lenslets = work.loop.diameter / work.loop.sensor.pitch
    top = work.psf.max() / work.diffraction_psf.max()
    return decades_below(1.0 if top > 1e-3 else float(top), 7 if lenslets > 60 else 6)


def psf(work: Computation) -> Picture:
    science = work.design.science
    width = f" ± {science.width_um / 2:g}" if science.width_um else ""
    image, angles = binned(work.psf, _angles(work))
    return Picture(
        f"PSF at {science.centre_um:g}{width} µm",
        "x (arcsec)",
        "y (arcsec)",
        INTENSITY,
        image / work.diffraction_psf.max(),
        angles,
        angles,
        levels(work),
        log=True,
    )


@cached
def _seeing_cut(resolved: Resolved) -> Array:
    return np.array(Computation(resolved).cuts()[0])


def control_mark(work: Computation, per_arcsec: float = 1) -> tuple[tuple[float, str], ...]:
    loop = work.loop
    radius = work.system.wavelength / (2 * max(loop.sensor.pitch, loop.mirror.pitch)) / ARCSEC
    return ((radius * per_arcsec, "control radius"),) if loop.controller.corrects else ()


def psf_cuts(work: Computation) -> Chart:
    peak = work.diffraction_psf.max()
    along_x, along_y = work.cuts() / peak
    angles = np.arange(len(along_x)) * work.pixel_mas / 1000 / CUT_STEPS
    seeing, perfect = _seeing_cut(seeing_limited(work)), work.diffraction_cuts()[0]
    return Chart(
        "PSF cuts",
        "Angle from the centre (arcsec)",
        INTENSITY,
        (
            Series("Diffraction limit", angles, perfect / peak, "faint", reference=True),
            Series("Seeing limit", angles, seeing / peak, "muted", "dashed", reference=True),
            Series("Along y", angles, along_y, "member1"),
            Series("Along x", angles, along_x, "total"),
        ),
        (0, max(float(angles[-1]), work.pixel_mas / 1000)),
        levels(work),
        log_y=True,
        marks=control_mark(work),
        smooth=True,
    )


@cached
def _pupil(outline: Outline) -> Picture:
    x = pixel_centres(outline.diameter, 256)
    amplitude = resampled(aperture_of(outline).amplitude, len(x))
    return Picture("Pupil", "x (m)", "y (m)", "Amplitude (0–1)", amplitude, x, x, (0, 1))


def pupil(work: Computation) -> Picture:
    """With static errors, the path that they leave; otherwise the amplitude."""
    plain, static = _pupil(work.outline), work.static_wavefront
    if static is None:
        return plain
    path = (
        resampled(static.path, len(plain.x))
        + static.tilt[0] * plain.x
        + static.tilt[1] * plain.x[:, None]
    )
    top = round_up(2.5 * work.budget_nm.static)
    values = np.where(plain.values > 0.5, path / NANOMETRE, np.nan)
    return replace(
        plain,
        title="Pupil and static errors",
        value_label="Path (nm)",
        values=values,
        levels=(-top, top),
    )


def budget(work: Computation) -> Bars:
    rows = shown_rows(asdict(work.budget_nm), work.design.counted_terms)
    return Bars(
        "Error budget",
        "Wavefront error (nm rms)",
        tuple(row_label(row, work.design.loop.corrects) for row in rows),
        (BarSet("Error", tuple(rows.values()), tuple(rows)),),
        (0, round_up(1.2 * rows["total"])),
        missing=OFF,
    )
