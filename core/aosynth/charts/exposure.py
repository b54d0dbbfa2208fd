"""An exposure's figures: S/N against time and magnitude, and a frame with its noise."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aosynth.charts.scales import round_up
from aosynth.charts.shapes import Chart, Figure, Line, Picture, Series, Sheet
from aosynth.computation import Computation
from aosynth.design.wording import band_text, figure_title
from aosynth.figures import EXPOSURE_FIGURES
from aosynth.result import figures_of
from aosynth.units import MAS, Array

_NAMES = (("Corrected", "member0"), ("No correction", "member1"))
_LEAST_PIXELS, _MOST_PIXELS = 15, 101


def sheet(
    columns: dict[str, Computation], names: tuple[str, ...] = (*EXPOSURE_FIGURES, "fibre_coupling")
) -> Sheet:
    each = [figures_of(work, names) for work in columns.values()]
    design = next(iter(columns.values())).design
    lines = (
        Line(figure_title(name, design), tuple(row), missing="–")
        for name, *row in zip(names, *each, strict=True)
    )
    return Sheet("Exposure", ("Figure", *columns), ("",) * len(columns), tuple(lines))


def _snr_chart(
    work: Computation, title: str, label: str, x: Array, curves: Sequence[Array], now: float
) -> Chart:
    wanted = work.design.camera.snr
    series = [Series(name, x, y, role) for (name, role), y in zip(_NAMES, curves, strict=True)]
    series.append(
        Series(
            f"S/N of {wanted:g}", x[[0, -1]], np.full(2, wanted), "muted", "dashed", reference=True
        )
    )
    low = 10.0 ** math.floor(math.log10(min(wanted / 3, curves[0].max() / 30)))
    levels = low, 10.0 ** math.ceil(math.log10(max(float(np.max(curves)), 3 * wanted)))
    span = float(x[0]), float(x[-1])
    return Chart(
        title,
        label,
        "S/N (ratio)",
        tuple(series),
        span,
        levels,
        log_y=True,
        marks=((now, ""),),
        grid=True,
    )


def against_time(work: Computation) -> Chart:
    camera = work.design.camera
    times = np.geomspace(
        min(camera.exposure_s, camera.total_s / 10), max(1e5, 3 * camera.total_s), 40
    )
    curves = [
        each.detection.snr * np.sqrt(times / camera.total_s) for each in (work, work.uncorrected)
    ]
    title = f"Magnitude {camera.magnitude:g} {band_text(work.design)}"
    return replace(
        _snr_chart(work, title, "Total time (s)", times, curves, camera.total_s), log_x=True
    )


def against_magnitude(work: Computation) -> Chart:
    camera, limit = work.design.camera, round(work.detection.limiting_magnitude)
    magnitudes = np.linspace(
        min(limit - 8, camera.magnitude - 1), max(limit + 2, camera.magnitude + 1), 21
    )
    curves = [each.detection.snr_at(magnitudes) for each in (work, work.uncorrected)]
    label = f"Magnitude {band_text(work.design)} (mag)"
    return _snr_chart(work, f"In {camera.total_s:g} s", label, magnitudes, curves, camera.magnitude)


def noisy_frame(work: Computation, pixels: int, seed: int) -> Array:
    """All the exposures together, in electrons, less the mean background."""
    found, time = work.detection, work.design.camera.total_s
    signal = found.electrons_per_s * time * work.exposure.image(found.pixel_mas * MAS, pixels)
    noise = np.random.default_rng(seed).standard_normal(signal.shape)
    return np.asarray(signal + noise * np.sqrt(signal + found.pixel_variance * time))


def frames(work: Computation) -> dict[str, Figure]:
    """On one scale, which shows the noise, and so may burn out a bright core."""
    found, blurred = work.detection, work.uncorrected
    across = 2.2 * blurred.exposure.widths.mean / MAS / found.pixel_mas
    pixels = 2 * round(min(max(across, _LEAST_PIXELS), _MOST_PIXELS) // 2) + 1
    sharp, wide = (noisy_frame(each, pixels, seed=1) for each in (work, blurred))
    noise = math.sqrt(found.pixel_variance * work.design.camera.total_s)
    levels = -round_up(2 * noise + 1e-9), round_up(max(6 * noise, 1.5 * float(wide.max())))
    x = (np.arange(pixels) - pixels // 2) * found.pixel_mas / 1000
    labels = "x (arcsec)", "y (arcsec)", "Less the sky (e⁻)"
    return {
        name: Picture(title, *labels, values, x, x, levels, colour_map="magma")
        for name, title, values in (
            ("frame", "Corrected", sharp),
            ("seeing-frame", "No correction", wide),
        )
    }


def exposure_figures(work: Computation) -> dict[str, Figure]:
    both = {"Corrected": work, "Without": work.uncorrected}
    table = sheet(both)
    return {
        "exposure": table,
        "snr-time": against_time(work),
        "snr-magnitude": against_magnitude(work),
        **frames(work),
    }
