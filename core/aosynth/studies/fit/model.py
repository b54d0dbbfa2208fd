"""The PSF on a cutout's own pixels, for designs near one that it was planned for.

Its grid stays fixed, so that differences are smooth. A step recomputes only what it changes.
"""

import functools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from aosynth.computation import Computation
from aosynth.design.design import Design
from aosynth.errors import DesignError
from aosynth.imaging.otf import Otf, Samples, Sides, WeightedWaves, weighted
from aosynth.imaging.sampled_pupil import SampledPupil
from aosynth.inputs.links import Resolved
from aosynth.numerics.quadrature import Axis
from aosynth.physics.terms.extras import Extras, extras_of
from aosynth.runtime.pausing import give_way
from aosynth.studies.fit.cutout import Cutout
from aosynth.studies.fit.finding import Place
from aosynth.studies.fit.zernikes import Zernikes
from aosynth.units import MAS, AnyArray, Array

# In pixels: how far a star may move in a fit, and still find the grid fine enough.
_ROOM = 4
# A fit then takes minutes, and a gigabyte.
_MOST_CYCLES = 700
_DRAFT_FINENESS = 0.7
# Enough for a derivative, which the core's few rings decide.
_ROUGH_COLOURS = 3
_NO_JITTER = {"jitter_mas": 0.0, "jitter_across_mas": 0.0, "jitter_angle_deg": 0.0}


class Colour(NamedTuple):
    pixel: float
    """As a spatial frequency."""
    samples: Samples
    """With this wavelength's share of the light."""


class _Air(NamedTuple):
    pupil: SampledPupil
    pixel: float
    colours: list[tuple[float, Sides]]
    """Each wavelength, and its weight times exp(−D/2)."""


def _add_extras(even: Array, odd: Array, extras: Extras, separations: Axis, scale: float) -> None:
    """To the parts of D/2, in place. `scale` is (2π/λ)², or its negative to take them out."""
    for law, variance in extras.round_errors.values():
        even += scale * variance * law.structure(separations)
    if jitter := extras.motion:
        x = separations.nodes
        even += float(scale * jitter.xx) / 2 * x**2
        even += float(scale * jitter.yy) / 2 * x[:, None] ** 2
        if jitter.xy:
            odd += np.outer(float(scale * jitter.xy) * x, x)


class StarModel:
    """A draft has one wavelength."""

    def __init__(
        self, resolved: Resolved, cutout: Cutout, zernikes: int = 0, is_draft: bool = False
    ) -> None:
        self.design, self._resolved, self.zernikes = resolved.design, resolved, zernikes
        self._shape, self._most = cutout.values.shape, 1 if is_draft else math.inf
        work = Computation(resolved)
        shortest, self._pupil = (
            work.colours(self._most)[0][0],
            SampledPupil(work.outline, work.statics),
        )
        seen = work.system.wavelength / (cutout.width * work.pixel_mas * MAS)
        self.extent = min(max(2 * work.otf_extent, 3 * seen), self._pupil.diameter)
        reach = (max(map(cutout.reach_from, cutout.stars)) + _ROOM) * work.pixel_mas * MAS
        otf = Otf(self._pupil, shortest, work.structure_at(shortest))
        if (cycles := reach / shortest * self.extent) > _MOST_CYCLES:
            raise DesignError(
                f"With pixels of {work.pixel_mas:g} mas, the box reaches {cycles:,.0f} times "
                f"the finest detail, and the limit is {_MOST_CYCLES}: check the pixel "
                "scale, or take a smaller box."
            )
        self._axis = otf.axis_for(reach / shortest, self.extent, _DRAFT_FINENESS if is_draft else 1)
        colours, places = len(work.colours(self._most)) + _ROUGH_COLOURS, 6 * len(cutout.stars)
        self._loop = functools.lru_cache(8)(self._loop_of)
        self._centred = functools.lru_cache(2 * colours)(self._centred_waves)
        self._waves = functools.lru_cache(places * colours)(self._shifted_waves)
        self._modes = functools.lru_cache(colours)(self._modes_at)
        self._change = functools.lru_cache(colours)(self._change_at)

    def _loop_of(self, design: Design) -> tuple[Computation, Array, Array]:
        """D/2 at the band's centre, of all but the errors that are simply added."""
        work = Computation(self._resolved.with_design(design))
        wavelength = work.system.wavelength
        even, odd = work.structure_at(wavelength).halved(self._axis)
        _add_extras(even, odd, work.system.extras, self._axis, -((2 * math.pi / wavelength) ** 2))
        return work, even, odd

    def _air(self, design: Design, is_rough: bool) -> _Air:
        extra = self.design.extra
        if design.has_lasers:  # The extra error blurs the tip-tilt stars too.
            extra = design.extra.model_copy(update=_NO_JITTER)
        work, even, odd = self._loop(design.model_copy(update={"extra": extra}))
        centre, even, odd = work.system.wavelength, even.copy(), odd.copy()
        _add_extras(even, odd, extras_of(design), self._axis, (2 * math.pi / centre) ** 2)
        sides, colours = (even + odd, even - odd), []
        for wavelength, weight in work.colours(
            min(self._most, _ROUGH_COLOURS) if is_rough else self._most
        ):
            give_way()
            scale = -((centre / wavelength) ** 2)
            right, left = (weight * np.exp((scale * side).clip(-60, 0)) for side in sides)
            colours.append((wavelength, (right, left)))
        return _Air(SampledPupil(work.outline, work.statics), work.pixel_mas * MAS, colours)

    def _modes_at(self, wavelength: float) -> Zernikes:
        return Zernikes(self._pupil, self.zernikes, wavelength, self._axis)

    def _change_at(self, wavelength: float, more_nm: tuple[float, ...]) -> Sides:
        return self._modes(wavelength).change(np.array(more_nm))

    def _colour(self, pixel: float, air: Sides, pupil: Sides) -> Colour:
        right, left = air[0] * pupil[0], air[1] * pupil[1]
        return Colour(pixel, Samples(self._axis, right + left, right - left))

    def otf(self, design: Design, more_nm: Array, is_rough: bool = False) -> list[Colour]:
        """`more_nm` is added to the Zernikes of the design that was planned for."""
        air, colours = self._air(design, is_rough), []
        for wavelength, sides in air.colours:
            pupil = air.pupil.transfer(self._axis, wavelength, np.float64)
            if self.zernikes:
                right, left = self._change(wavelength, tuple(more_nm))
                pupil = pupil[0] + right, pupil[1] + left
            colours.append(self._colour(air.pixel / wavelength, sides, pupil))
        return colours

    def zernike_derivatives(self, design: Design, more_nm: Array) -> Iterator[list[Colour]]:
        if not self.zernikes:
            return
        air = self._air(design, is_rough=True)
        each = [self._modes(wavelength).derivatives(more_nm) for wavelength, _ in air.colours]
        for pupils in zip(*each, strict=True):
            yield single(
                [
                    self._colour(air.pixel / wavelength, sides, pupil)
                    for (wavelength, sides), pupil in zip(air.colours, pupils, strict=True)
                ]
            )

    def _centred_waves(self, pixel: float, count: int) -> AnyArray:
        turns = pixel * self._axis.nodes[:, None]
        return np.asarray(pixel * np.sinc(turns) * np.exp(-2j * math.pi * turns * np.arange(count)))

    def _shifted_waves(
        self, pixel: float, count: int, place: float, precision: np.dtype[Any], is_slope: bool
    ) -> WeightedWaves:
        turn = 2j * math.pi * pixel * self._axis.nodes
        shift = np.exp(place * turn) * (turn if is_slope else 1)
        return weighted(self._axis, self._centred(pixel, count) * shift[:, None], precision.type)

    def image(self, otf: list[Colour], star: Place, slope: int | None = None) -> Array:
        """Each pixel's share of the light, without any static tilt; or its `slope` in x0 or y0."""
        precision = otf[0].samples.even.real.dtype
        image = np.zeros(self._shape, precision)
        for pixel, samples in otf:
            give_way()
            x, y = (
                self._waves(pixel, self._shape[1 - axis], star[axis], precision, axis == slope)
                for axis in (0, 1)
            )
            image += samples.transform(x, y)
        return image


def single(otf: list[Colour]) -> list[Colour]:
    """In single precision, which is enough for a derivative."""

    def rounded(part: AnyArray) -> AnyArray:
        return part.astype(np.complex64 if np.iscomplexobj(part) else np.float32)

    return [
        Colour(pixel, Samples(axis, rounded(even), rounded(odd)))
        for pixel, (axis, even, odd) in otf
    ]


def difference(first: list[Colour], second: list[Colour]) -> list[Colour]:
    """Wavelength by wavelength if both have the same ones, so that one transform serves."""
    if [pixel for pixel, _ in first] != [pixel for pixel, _ in second]:
        return first + [
            Colour(pixel, Samples(axis, -even, -odd)) for pixel, (axis, even, odd) in second
        ]
    return single(
        [
            Colour(pixel, Samples(axis, even - other.even, odd - other.odd))
            for (pixel, (axis, even, odd)), (_, other) in zip(first, second, strict=True)
        ]
    )
