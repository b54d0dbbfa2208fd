"""The PSF, its cuts, and the budget."""

from dataclasses import asdict, replace

import numpy as np

from aosynth.budget import OFF
from aosynth.charts.scales import binned, decades_below, round_up
from aosynth.charts.shapes import Bars, BarSet, Chart, Picture, Series, Span
from aosynth.computation import Computation
from aosynth.design.budget_lines import BudgetLine, budget_lines
from aosynth.imaging.aperture import Outline, aperture_of, pixel_centres, resampled
from aosynth.imaging.psf import CUT_STEPS
from aosynth.inputs.links import Resolved
from aosynth.runtime.cache import cached
from aosynth.studies.seeing_limit import seeing_limited
from aosynth.units import ARCSEC, MAS, NANOMETRE, Array

INTENSITY = "Intensity / perfect peak"
_CORE_RESOLUTIONS, _CORE_PIXELS, _LEAST_ZOOM = 4, 41, 4
_THUMBNAIL_PIXELS = 97


def _angles(work: Computation) -> Array:
    size = len(work.psf)
    return (np.arange(size) - size // 2) * work.pixel_mas / 1000


def levels(work: Computation) -> Span:
    lenslets = work.loop.diameter / work.loop.sensor.pitch
    top = work.psf.max() / work.perfect_peak
    return decades_below(1.0 if top > 1e-3 else float(top), 7 if lenslets > 60 else 6)


def view_radius(work: Computation) -> float:
    """In arcseconds: twice the control radius, or enough to hold a wide image."""
    edge = work.pixel_mas * max((work.pixels - 1) // 2, 1) / 1000
    seeing = work.system.wavelength / work.loop.turbulence.r0_at(work.system.wavelength) / ARCSEC
    radius = max([2 * at for at, _ in control_mark(work)] or [2 * seeing])
    return min(max(radius, round_up(1.5 * work.exposure.widths.major / ARCSEC)), edge)


def _core(work: Computation, whole: Picture) -> Picture | None:
    """On finer pixels, as bright as the whole image's. None if the core is large enough there."""
    resolution = work.resolution_mas
    widths = 1.5 * work.exposure.widths.major / MAS / resolution
    reach = resolution * max(round_up(widths), _CORE_RESOLUTIONS)
    if reach > 1000 * whole.x[-1] / _LEAST_ZOOM:
        return None
    steps, pixel = np.arange(_CORE_PIXELS) - _CORE_PIXELS // 2, 2 * reach / _CORE_PIXELS
    values = work.exposure.image(pixel * MAS, _CORE_PIXELS) * (work.pixel_mas / pixel) ** 2
    angles, peak = steps * pixel / 1000, work.perfect_peak
    return replace(whole, title=f"±{reach:.0f} mas", values=values / peak, x=angles, y=angles)


def psf(work: Computation) -> Picture:
    science = work.design.science
    width = f" ± {science.width_um / 2:g}" if science.width_um else ""
    image, angles = binned(work.psf, _angles(work))
    whole = Picture(
        f"PSF at {science.centre_um:g}{width} µm",
        "x (arcsec)",
        "y (arcsec)",
        INTENSITY,
        image / work.perfect_peak,
        angles,
        angles,
        levels(work),
        log=True,
    )
    return replace(whole, inset=_core(work, whole))


def thumbnail(work: Computation) -> Picture:
    """Small, and stretched from its own peak to its own corner."""
    angles = np.linspace(-0.7, 0.7, _THUMBNAIL_PIXELS) * view_radius(work)
    values = work.exposure.image(float(angles[1] - angles[0]) * ARCSEC, len(angles))
    span = max(float(values[0, 0]), 1e-12) / 2, float(values.max())
    return Picture("PSF", "x (arcsec)", "y (arcsec)", "", values, angles, angles, span, log=True)


@cached
def _seeing_cut(resolved: Resolved) -> Array:
    return np.array(Computation(resolved).cuts()[0])


def control_mark(work: Computation, per_arcsec: float = 1) -> tuple[tuple[float, str], ...]:
    loop = work.loop
    radius = work.system.wavelength / (2 * max(loop.sensor.pitch, loop.mirror.pitch)) / ARCSEC
    return ((radius * per_arcsec, "control radius"),) if loop.controller.corrects else ()


def psf_cuts(work: Computation) -> Chart:
    peak = work.perfect_peak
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
        (0, view_radius(work)),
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


def lines_of(work: Computation) -> dict[str, BudgetLine]:
    return budget_lines(asdict(work.budget_nm), work.servo_parts_nm, work.design)


def budget(work: Computation) -> Bars:
    lines = lines_of(work)
    labels, errors = zip(*lines.values(), strict=True)
    low, high = np.nanmin([0, *errors]), np.nanmax(errors)
    return Bars(
        "Error budget",
        "Wavefront error (nm rms)",
        labels,
        (BarSet("Error", errors, tuple(lines)),),
        (-round_up(0.2 * high - low) if low < 0 else 0, round_up(1.2 * high)),
        missing=OFF,
    )


def budgets(work: Computation) -> Bars:
    """To stand beside the pins'."""
    bars = budget(work)
    own = replace(bars.sets[0], name="Now")
    return replace(bars, title="Error budgets", sets=(own,), by_design=True)
