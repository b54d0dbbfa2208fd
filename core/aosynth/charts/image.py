"""The PSF, its cuts, and the budget."""

from dataclasses import asdict, replace

import numpy as np

from aosynth.budget import OFF, ROWS, shown_rows
from aosynth.caching import cached
from aosynth.charts.scales import binned, decades_below, round_up
from aosynth.charts.shapes import Bars, BarSet, Chart, Picture, Series, Span
from aosynth.computation import Computation
from aosynth.imaging.aperture import Outline, aperture_of, pixel_centres, resampled
from aosynth.inputs.links import Resolved
from aosynth.studies.seeing_limit import seeing_limited
from aosynth.units import ARCSEC, NANOMETRE, Array

_INTENSITY = "Intensity / perfect peak"


def _angles(work: Computation) -> Array:
    size = len(work.psf)
    return (np.arange(size) - size // 2) * work.pixel_mas / 1000


def _levels(work: Computation) -> Span:
    lenslets = work.system.diameter / work.system.sensor.pitch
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
        _INTENSITY,
        image / work.diffraction_psf.max(),
        angles,
        angles,
        _levels(work),
        log=True,
    )


@cached
def _seeing_cut(resolved: Resolved) -> Array:
    image = Computation(resolved).psf
    return np.array(image[len(image) // 2, len(image) // 2 :])


def psf_cuts(work: Computation) -> Chart:
    middle = len(work.psf) // 2
    angles, peak = _angles(work)[middle:], work.diffraction_psf.max()
    seeing = _seeing_cut(seeing_limited(work))
    perfect = work.diffraction_psf[middle, middle:]
    system = work.system
    radius = system.wavelength / (2 * max(system.sensor.pitch, system.mirror.pitch)) / ARCSEC
    return Chart(
        "PSF cuts",
        "Angle from the centre (arcsec)",
        _INTENSITY,
        (
            Series("Diffraction limit", angles, perfect / peak, "faint", reference=True),
            Series("Seeing limit", angles, seeing / peak, "muted", "dashed", reference=True),
            Series("Along y", angles, work.psf[middle:, middle] / peak, "member1"),
            Series("Along x", angles, work.psf[middle, middle:] / peak, "total"),
        ),
        (0, max(float(angles[-1]), work.pixel_mas / 1000)),
        _levels(work),
        log_y=True,
        marks=((radius, "control radius"),) if system.loop else (),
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
        tuple(ROWS[row].label for row in rows),
        (BarSet("Error", tuple(rows.values()), tuple(rows)),),
        (0, round_up(1.2 * rows["total"])),
        missing=OFF,
    )
