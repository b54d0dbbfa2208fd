"""A frame, and a star in it beside its model."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from aosynth.charts.scales import LARGEST_PICTURE, round_up
from aosynth.charts.shapes import Chart, Figure, Line, Picture, Series, Sheet
from aosynth.design import keys
from aosynth.studies.fit.filters import noise_of
from aosynth.studies.fit.outcome import ImageFit
from aosynth.studies.fit.zernikes import FIRST_NOLL, ZERNIKES
from aosynth.units import Array

_AXES = "x (pixels)", "y (pixels)"


class Match(NamedTuple):
    """A model and what it leaves, over a box."""

    model: Array
    residual: Array
    background: float
    corner: tuple[int, int]
    star: tuple[float, float]
    pixel_mas: float


def frame_picture(values: Array, title: str) -> Picture:
    """Where pixels must share a dot, the brightest shows, so that no star is lost."""
    step, known = math.ceil(max(values.shape) / LARGEST_PICTURE), values[~np.isnan(values)]
    starts = [np.arange(0, size, step) for size in values.shape]
    shown = np.fmax.reduceat(np.fmax.reduceat(values, starts[0], 0), starts[1], 1)
    shown = shown - (np.nanpercentile(shown, 25) if known.size else 0)
    top = float(np.nanpercentile(shown, 99.999)) if known.size else 0.0
    top = top if top > 0 else 1.0
    low = min(max(noise_of(values), 1e-6 * top), top / 10)
    y, x = (each + (step - 1) / 2 for each in starts)
    return Picture(title, *_AXES, "Above the sky", shown, x, y, (low, top), log=True)


def _profiles(match: Match, image: Array, model: Array, lowest: float) -> Chart:
    y, x = np.indices(image.shape)
    radius = np.hypot(x + match.corner[0] - match.star[0], y + match.corner[1] - match.star[1])
    used = ~np.isnan(image)
    rings = np.rint(radius[used]).astype(int)
    counts = np.bincount(rings)
    radii, *means = (
        np.bincount(rings, each[used])[counts > 0] / counts[counts > 0]
        for each in (radius, image, model)
    )
    radii *= match.pixel_mas
    series = (
        Series("Image", radii, np.where(means[0] > 0, means[0], np.nan), "sky", "bold"),
        Series("Model", radii, means[1], "vermilion"),
    )
    reach = match.pixel_mas * max(image.shape) / 2
    return Chart(
        "Profiles", "Radius (mas)", "Of the peak", series, (0, reach), (lowest / 10, 2), log_y=True
    )


def match_figures(match: Match) -> dict[str, Figure]:
    light = match.model - match.background
    peak = float(np.abs(light).max()) or 1.0
    model, residual = light / peak, match.residual / peak
    y, x = (
        np.arange(size) + float(at)
        for size, at in zip(model.shape, match.corner[::-1], strict=True)
    )
    lowest = 10.0 ** min(math.floor(math.log10(max(noise_of(residual), 1e-6)) + 0.5), -1)
    image = Picture("Image", *_AXES, "Of the peak", model + residual, x, y, (lowest, 1), log=True)
    top = round_up(100 * float(np.nanpercentile(np.abs(residual), 99.8)))
    return {
        "fit-image": image,
        "fit-model": replace(image, title="Model", values=model),
        "fit-residual": Picture(
            "Image − model",
            *_AXES,
            "% of the peak",
            100 * residual,
            x,
            y,
            (-top, top),
            colour_map="CET-D1",
        ),
        "fit-profiles": _profiles(match, image.values, model, lowest),
    }


def _line(label: str, value: float, error: float = math.nan, role: str = "") -> Line:
    """With no more digits than the error warrants."""
    if not error > 0:
        return Line(label, (value, ""), role)
    digits = min(max(1 - math.floor(math.log10(error)), 0), 6)
    style = f"z,.{digits}f" if abs(value) < 1e9 and (error > 1e-6 or abs(value) > 0.01) else ".4g"
    return Line(
        label, tuple(format(each, style).replace("-", "−") for each in (value, error)), role
    )


def _key_lines(values: Mapping[str, Any], errors: Mapping[str, Any]) -> Iterator[Line]:
    for key, value in values.items():
        if key != ZERNIKES:
            yield _line(keys.label_with_unit(key), value, errors.get(key, math.nan))
            continue
        for noll, (term, error) in enumerate(zip(value, errors[key], strict=True), start=1):
            if noll >= FIRST_NOLL and error:
                yield _line(f"Zernike {noll} (nm)", term, error)


def _sheet(lines: list[Line]) -> Sheet:
    return Sheet("Fit", ("Fit", "Value", "±"), ("", ""), tuple(lines))


def sheet_so_far(values: Mapping[str, Any]) -> Sheet:
    return _sheet([Line("Not yet settled"), *_key_lines(values, {})])


def fit_sheet(fit: ImageFit) -> Sheet:
    labels = {"flux": "Flux", "background": "Background", "x": _AXES[0], "y": _AXES[1]}
    return _sheet(
        [
            Line(
                f"Strehl at {fit.design.science.centre_um:.3g} µm",
                (f"{fit.strehl:.3f}", ""),
                "bold",
            ),
            _line("FWHM (mas)", fit.fwhm_mas),
            Line("Misfit", (f"{fit.misfit:.3f}", "")),
            *_key_lines(fit.values, fit.errors),
            *(
                _line(label, getattr(fit, name), fit.star_errors[name])
                for name, label in labels.items()
            ),
        ]
    )
