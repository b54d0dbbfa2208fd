"""Pictures and cuts of the spectra, on a uniform grid of their own."""

from typing import NamedTuple

import numpy as np

from aosynth.budget import OFF, TERMS, row_label
from aosynth.charts.scales import decades_below
from aosynth.charts.shapes import Chart, Picture, Series, Span
from aosynth.computation import Computation
from aosynth.numerics.half_plane import mirrored, radii_on, whole_plane
from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.numerics.quadrature import Axis, uniform_axis
from aosynth.physics.terms.focus import FocusLaw
from aosynth.physics.terms.high_frequency import high_frequency_spectrum
from aosynth.physics.terms.power_law import PowerLaw
from aosynth.physics.terms.spectra import spectra_on
from aosynth.runtime.cache import cached
from aosynth.units import NANOMETRE, Array

_POWER = "Power (nm² m²)"
# In cut-offs: how far the pictures reach.
_REACH = 2


class SpectrumImages(NamedTuple):
    """Each term and "total" in nm² m², indexed [fy, fx], out to twice the cut-off."""

    frequencies: Array
    terms: dict[str, Array]
    off: frozenset[str]
    corrects: bool


@cached
def _unit_picture(law: PowerLaw | FocusLaw, axis: Axis) -> Array:
    return whole_plane(mirrored(law.spectrum(radii_on(axis))))


def spectrum_images(work: Computation) -> SpectrumImages:
    loop, extras = work.loop, work.point.extras
    count = int(min(max(round_up_to_ladder(0.6 * len(work.sampling.axis), 48, 1), 48), 192))
    inside = spectra_on(
        uniform_axis(loop.sensor.cutoff, count), work.point.sightline, work.sampling
    )
    axis = uniform_axis(_REACH * loop.sensor.cutoff, _REACH * count)
    terms = {"high_frequency": whole_plane(high_frequency_spectrum(loop, axis) / NANOMETRE**2)}
    total, middle = (
        terms["high_frequency"].copy(),
        slice((_REACH - 1) * count, (_REACH + 1) * count),
    )
    for term, half in inside.rows.items():
        terms[term] = np.zeros(total.shape)
        terms[term][middle, middle] = square = whole_plane(half / NANOMETRE**2)
        total[middle, middle] += square
    for row, (law, variance) in extras.round_errors.items():
        terms[row] = variance / NANOMETRE**2 * _unit_picture(law, axis)
        total += terms[row]
    return SpectrumImages(
        np.sort(axis.both_signs),
        terms | {"total": total},
        frozenset(TERMS) - loop.terms,
        loop.controller.corrects,
    )


def _levels(images: SpectrumImages) -> Span:
    """One scale for all terms. It ignores the few pixels of the cusp."""
    total = images.terms["total"]
    near_centre = len(total) // 2 + 1
    return decades_below(max(total[near_centre].max(), total[:, near_centre].max()), 6)


def _name(images: SpectrumImages, term: str) -> str:
    return row_label(term, images.corrects) + f" ({OFF})" * (term in images.off)


def picture(images: SpectrumImages, term: str) -> Picture:
    size = len(images.frequencies)
    margin = 0 if term in ("total", "high_frequency") else (size - size // _REACH) // 2
    shown = slice(margin, size - margin)
    return Picture(
        "Total spectrum" if term == "total" else _name(images, term),
        "fx (m⁻¹)",
        "fy (m⁻¹)",
        _POWER,
        images.terms[term][shown, shown],
        images.frequencies[shown],
        images.frequencies[shown],
        _levels(images),
        log=True,
        role=term,
    )


def cuts(images: SpectrumImages, along: str) -> Chart:
    middle = len(images.frequencies) // 2
    frequencies = images.frequencies[middle:]
    series = []
    for term, image in reversed(images.terms.items()):
        rows = image if along == "fx" else image.T
        cut = rows[middle - 1 : middle + 1, middle:].mean(axis=0)
        series.append(
            Series(
                _name(images, term),
                frequencies,
                cut,
                term,
                "dotted" if term == "total" else "solid",
            )
        )
    edge = float(frequencies[-1] + frequencies[0])
    return Chart(
        f"Cuts along {along}",
        f"{along} (m⁻¹)",
        _POWER,
        tuple(series),
        (0, edge),
        _levels(images),
        log_y=True,
        marks=((edge / _REACH, "cut-off"),),
        marks_low=True,
    )
