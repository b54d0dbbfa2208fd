"""Sketches of the beams: on the sky, and from the side, with each layer's share of the error."""

import cmath
import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from aosynth.charts.scales import round_up
from aosynth.charts.shapes import Chart, Series, Span, Style
from aosynth.computation import Computation
from aosynth.design.design import Design
from aosynth.design.places import TILT_STAR, farthest_arcsec, sources
from aosynth.physics.system import System
from aosynth.physics.tomography.filters import layer_variances
from aosynth.units import Array

_SAMPLES_ACROSS = 241
# For the legend.
_HEADROOM = 1.5


def sky(design: Design, _system: System) -> Chart:
    nothing = np.zeros(0)
    table, target = design.tomography, complex(*design.science.position_arcsec)
    turn = np.exp(1j * np.linspace(0, 2 * math.pi, 97))
    radius = table.field_radius_arcsec if table.method == "mmse" else 0
    field = target * (table.aim == "target") + radius * turn if radius else nothing
    series = [Series("Corrected field", field.real, field.imag, "muted", "dashed", reference=True)]
    for kind, places in sorted(sources(design).items(), key=lambda item: item[0] is TILT_STAR):
        x, y = np.array(places).T
        series.append(Series(kind.title, x, y, kind.colour, symbol=kind.symbol, reference=True))
    edge = round_up(1.2 * max(farthest_arcsec(design), radius, 10))
    key = "  ".join(f"{kind.glyph} {kind.title.lower().split()[-1]}" for kind in sources(design))
    return Chart(
        key,
        "x (arcsec)",
        "y (arcsec)",
        tuple(series),
        (-edge, edge),
        (-edge, edge),
        legend=False,
        square=True,
        sketch=True,
    )


def _strokes(name: str, role: str, style: Style, lines: Iterable[tuple[Array, Array]]) -> Series:
    """Several lines as one series. Heights come in metres."""
    pairs = [np.column_stack([[*x, math.nan], [*y, math.nan]]) for x, y in lines]
    x, y = np.vstack([np.zeros((0, 2)), *pairs]).T
    return Series(name, x, y / 1000, role, style, reference=True, in_legend=bool(pairs))


def _mirror_heights(design: Design) -> list[float]:
    return [design.dm.conjugation_m, *design.tomography.mirror_heights_m]


def _heights(design: Design, system: System, headroom: float) -> Span:
    """In km."""
    every = np.array([0, *system.loop.turbulence.heights, *_mirror_heights(design)]) / 1000
    top = max(headroom * float(every.max()), 1)
    return float(every.min()) - 0.04 * top, top


def side_view(design: Design, system: System) -> Chart:
    """A cut through the axis and the target; or, with the target on axis, the farthest star."""
    loop, radius = system.loop, system.loop.diameter / 2
    stars = np.array(loop.source.directions)
    towards = system.target or complex(stars[np.abs(stars).round(12).argmax()])
    turn = cmath.rect(1, -cmath.phase(towards))
    stars, target = stars * turn, (system.target * turn).real
    field, aim = loop.reconstructor.field_radius, (loop.reconstructor.aim * turn).real
    looks = np.array([target, *((aim - field, aim + field) if field else ())])

    def wanted(height: float) -> Array:
        return np.array([min(height * looks) - radius, max(height * looks) + radius])

    def chords(heights: Array) -> tuple[Array, Array]:
        """The middle and half the width of each beam in the cut, indexed [height, star]."""
        centres = np.outer(heights, stars)
        squared = (radius * loop.source.shrinking(heights)[:, None]) ** 2 - centres.imag**2
        return centres.real, np.sqrt(np.where(squared > 0, squared, math.nan))

    low, top = _heights(design, system, _HEADROOM)
    climb = np.linspace(0, 1050 * top / _HEADROOM, 80)
    middles, halves = chords(climb)
    edges = [(edge, climb) for side in (-1, 1) for edge in (middles + side * halves).T]
    seen: list[tuple[Array, Array]] = []
    missed: list[tuple[Array, Array]] = []
    across = np.linspace(0, 1, _SAMPLES_ACROSS)
    for height in np.unique(loop.turbulence.heights.round(-1)):
        x, (middle, half) = (
            np.interp(across, (0, 1), wanted(height)),
            chords(np.array([height])),
        )
        covered = np.asarray((np.abs(x[:, None] - middle) <= half + 0.01 * radius).any(axis=1))
        changes = np.flatnonzero(np.diff(covered)) + 1
        for start, stop in zip([0, *changes], [*changes, len(x) - 1], strict=True):
            (seen if covered[start] else missed).append((x[[start, stop]], np.full(2, height)))
    ends = climb[[0, -1]]
    science = [(np.array(side), ends) for side in zip(*map(wanted, ends), strict=True)]
    mirrors = [(1.1 * wanted(at), np.full(2, at)) for at in _mirror_heights(design)]
    reach = round_up(
        float(np.nanmax(np.abs([*wanted(ends[1]), *np.ravel(middles + halves)]))) * 1.15
    )
    return Chart(
        "What the beams see",
        "Distance from the axis (m)",
        "Slant height (km)",
        (
            _strokes("Mirrors", "faint", "band", mirrors),
            replace(_strokes("Beams", "orange", "solid", edges), in_legend=False),
            replace(_strokes("Science", "muted", "dashed", science), in_legend=False),
            _strokes("Seen", "green", "bold", seen),
            _strokes("Missed", "vermilion", "band", missed),
        ),
        (-reach, reach),
        (low, top),
        sketch=True,
    )


def layer_shares(work: Computation) -> Chart:
    sightline, controller = work.point.sightline, work.loop.controller
    heights, shares = work.loop.turbulence.heights, work.loop.turbulence.weights
    if not controller.timing.sampled:
        heights = shares = np.zeros(0)
    elif controller.corrects:
        axis = work.sampling.filter_axis
        shares = layer_variances(work.loop, sightline.target, sightline.dispersion, axis)
    shares = 100 * shares / (shares.sum() or 1)
    top = round_up(1.05 * float(shares.max(initial=0)))
    mirrors = [(np.array([0, top]), np.full(2, at)) for at in _mirror_heights(work.design)]
    stems = np.column_stack([0 * shares, shares]).ravel()
    return Chart(
        "Turbulence left, by layer (grey: mirrors)"
        if len(shares)
        else "Layers' parts need refined fidelity",
        "Share of its variance (%)",
        "Slant height (km)",
        (
            replace(_strokes("Mirrors", "faint", "band", mirrors), is_backdrop=True),
            Series("Layers", stems, heights.repeat(2) / 1000, "aniso_servo", "stems"),
        ),
        (0, top),
        _heights(work.design, work.system, 1.1),
        legend=False,
        sketch=True,
    )
