"""The image against angle: its rings, its contrast, and the light that an aperture holds."""

from dataclasses import replace

import numpy as np

from aosynth.charts import image
from aosynth.charts.scales import binned, decades_below, round_up
from aosynth.charts.shapes import Chart, Picture, Series, Span
from aosynth.computation import Computation
from aosynth.figures import CONTRAST
from aosynth.imaging.rings import ring_means, ring_radii
from aosynth.units import MAS

UNITS = {"mas": "mas", "lod": "λ/D"}
_WIDTHS = 64
_ROUNDING = 1e-8


def _per_mas(work: Computation, unit: str) -> float:
    return 1.0 if unit == "mas" else 1 / work.resolution_mas


def _in_pixels(title: str, work: Computation) -> str:
    """A coarse pixel flattens the peak, and so raises all that is measured against it."""
    coarse = work.pixel_mas > 0.55 * work.resolution_mas
    return f"{title}, in {work.pixel_mas:.3g} mas pixels" if coarse else title


def _halo_levels(work: Computation) -> Span:
    halo = work.planet_profile[1]
    top = max(float(halo.max()), _ROUNDING)
    decades = np.log10(top / max(float(halo[-1]), _ROUNDING / 10))
    return decades_below(top, int(np.clip(np.ceil(decades) + 1, 2, 6)))


def _title(work: Computation) -> str:
    return "Too poor for a coronagraph" if work.contrast_caveats else CONTRAST.title


def contrast(work: Computation, unit: str) -> Picture:
    places = (np.arange(work.pixels) - work.pixels // 2) * work.pixel_mas * _per_mas(work, unit)
    values, places = binned(work.planet_contrast, places)
    reach = 1000 * image.view_radius(work) * _per_mas(work, unit)
    labels = (f"{axis} ({UNITS[unit]})" for axis in "xy")
    return Picture(
        _in_pixels(_title(work), work),
        next(labels),
        next(labels),
        CONTRAST.axis_label,
        values,
        places,
        places,
        _halo_levels(work),
        log=True,
        limits=((-reach, reach),) * 2,
    )


def radial(work: Computation, unit: str) -> Chart:
    (radii, halo), scale = work.planet_profile, _per_mas(work, unit)
    radii, psf, top = radii * scale, ring_means(work.psf) / (work.psf.max() or 1), 1.0
    return Chart(
        _in_pixels("Radial profile", work),
        f"Radius ({UNITS[unit]})",
        "Intensity / the star's peak",
        (
            Series("PSF", radii, psf, "total", "dashed"),
            # On the axis it is 0, but for rounding.
            Series(CONTRAST.title, radii[1:], halo[1:], "total"),
        ),
        (0, 1000 * image.view_radius(work) * scale),
        (min(_halo_levels(work)[0], top / 1e4), top),
        log_y=True,
        marks=image.control_mark(work, 1000 * scale),
        smooth=True,
    )


def overlaid(work: Computation) -> Chart:
    """One curve, on a scale that designs can share."""
    radii = ring_radii(work.pixels) * work.pixel_mas
    means = ring_means(work.psf) / work.diffraction_psf.max()
    return Chart(
        _in_pixels("Radial profiles", work),
        "Radius (mas)",
        image.INTENSITY,
        (Series("Now", radii, means),),
        (0, 1000 * image.view_radius(work)),
        image.levels(work),
        log_y=True,
        smooth=True,
        fits_x=True,
    )


def energy(work: Computation, unit: str) -> Chart:
    exposure, aperture, scale = (
        work.exposure,
        work.design.science.aperture_mas,
        _per_mas(work, unit),
    )
    half = exposure.half_energy_diameter / MAS
    widest = round_up(scale * max(2 * half, 1.3 * aperture, 8 * work.resolution_mas)) / scale
    # Crowded towards the core, where the rings are.
    widths = np.union1d(widest * np.linspace(0, 1, _WIDTHS + 1)[1:] ** 1.6, [aperture])

    def curve(name: str, measure: str) -> Series:
        shares = [getattr(exposure, measure)(width * MAS) for width in widths]
        return Series(name, np.append(0, widths * scale), np.clip([0, *shares], 0, 1))

    circle, square = curve("In a circle", "encircled"), curve("In a square", "ensquared")
    shares = (series.y[1 + widths.searchsorted(aperture)] for series in (circle, square))
    return Chart(
        "In {:g} mas: circle {:.1%}, square {:.1%}".format(aperture, *shares),
        f"Width of the aperture ({UNITS[unit]})",
        "Share of the light (0–1)",
        (replace(square, style="dashed"), circle),
        (0, widest * scale),
        (0, 1.02),
        marks=((aperture * scale, ""),),
        smooth=True,
    )
