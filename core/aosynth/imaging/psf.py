"""The PSF on a detector: each pixel's share of the light, integrated over its area."""

import functools
import math
import operator
from collections.abc import Callable

import numpy as np

from aosynth.imaging.kernels import add_scaled, not_negative, unfolded
from aosynth.imaging.otf import MOST_CYCLES, Otf, Sides, taper
from aosynth.imaging.pupil import Annulus, Pupil
from aosynth.numerics.quadrature import Axis
from aosynth.numerics.turns import wave_table
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import give_way
from aosynth.runtime.threads import both_halves, product
from aosynth.units import AnyArray, Array

# The pupil's rim is a kink in the OTF, which a grid made for smooth functions folds into the wings.
_RIM_OVERSAMPLING = 2.5
# Eight places on a quarter of the rim, at which the coherent core is measured.
_RIM_SINES = np.sin(np.linspace(0.1, math.pi / 2 - 0.1, 8))
# It bounds the time that this takes, for the largest images.
_MOST_OVERSAMPLED_CYCLES = 1200
# Under this share of coherent light, the wings have no rings worth resolving.
_FAINT_CORE = 0.01
# An image and its cuts share their OTF, if that is small enough to keep.
_MOST_KEPT_NODES = 400
CUT_STEPS = 4
"""The points of a cut in one pixel."""
Render = Callable[[Axis, AnyArray, AnyArray, float, int], Array]


@cached
def _pixel_waves(axis: Axis, pixel: float, count: int, steps: int = 1) -> tuple[Array, Array]:
    """Cosines and sines at `count` places, `steps` to a pixel, with the weights and its own OTF."""
    table = wave_table(pixel / steps * axis.nodes, np.arange(count, dtype=float))
    # The √2 on each axis stands for the half of the plane that is left out.
    weights = math.sqrt(2) * axis.weights * pixel * np.sinc(pixel * axis.nodes)
    cosines, sines = table.astype(np.float32) * weights.astype(np.float32)[:, None]
    return cosines, sines


def _render(axis: Axis, right: AnyArray, left: AnyArray, pixel: float, size: int) -> Array:
    """Transform an OTF given at (x, y) and (−x, y). One quadrant's products give all four."""
    half = size // 2
    cosines, sines = _pixel_waves(axis, pixel, half + 1)

    def transformed(across_y: Array, part: AnyArray, across_x: Array) -> Array:
        return product(across_y.T, product(np.ascontiguousarray(part, np.float32), across_x))

    def part(is_odd: int) -> Array:
        if not is_odd:
            return transformed(cosines, right.real + left.real, cosines)
        if right is left:
            return np.zeros((half + 1, half + 1), np.float32)
        return transformed(sines, right.real - left.real, sines)

    straight, crossed = both_halves(part, cosines.size * (len(axis) + half) / 25)
    image, after = unfolded(straight, crossed, size), size - half
    if np.iscomplexobj(right):  # The part of the image that changes sign through the centre
        along_x, along_y = (
            transformed(cosines, (right - left).imag, sines),
            transformed(sines, (right + left).imag, cosines),
        )
        image[half:, half:] += (along_x + along_y)[:after, :after]
        image[half:, :half] += (along_y - along_x)[:after, :0:-1]
        image[:half, half:] += (along_x - along_y)[:0:-1, :after]
        image[:half, :half] -= (along_x + along_y)[:0:-1, :0:-1]
    return image


def _render_cuts(axis: Axis, right: AnyArray, left: AnyArray, pixel: float, size: int) -> Array:
    """What a pixel would hold as it slides from the axis along +x, and along +y."""
    cosines, sines = _pixel_waves(axis, pixel, CUT_STEPS * ((size - 1) // 2) + 1, CUT_STEPS)
    even, on_axis = right + left, np.ascontiguousarray(cosines[:, 0])
    cuts = np.array([on_axis @ even.real, even.real @ on_axis], np.float32) @ cosines
    if np.iscomplexobj(even):
        cuts += np.array([on_axis @ (right - left).imag, even.imag @ on_axis]) @ sines
    return np.asarray(cuts)


def _reach(otf: Otf, pixel: float, size: int) -> float:
    return pixel * (size // 2 + 1) + max(map(abs, otf.pupil.tilt)) / otf.wavelength


def _times(own: AnyArray, factor: AnyArray) -> AnyArray:
    """In place if it can be: fresh memory of this size costs more than the product does."""
    return np.asarray(np.multiply(own, factor, out=None if np.iscomplexobj(factor) else own))


@cached
def _rim(axis: Axis) -> list[tuple[int, int]]:
    places = axis.nodes[:-1].searchsorted(axis.edges[-1] * _RIM_SINES).tolist()
    return list(zip(places, reversed(places), strict=True))


def _less_the_core(otf: Otf, axis: Axis, has_rim: bool, tapered: bool) -> tuple[Sides, float]:
    """The OTF, and the share of a perfect one that has been taken out of it."""
    pupil_right, pupil_left = otf.pupil.transfer(axis, otf.wavelength, np.float32)
    right, left = otf.atmosphere(axis, np.float32)
    core = 0.0
    if has_rim:
        # Taking out a diffraction-limited core, which is cached, all but removes the kink.
        rim = _rim(axis)
        core = sum(right.item(at) + left.item(at) for at in rim) / (2 * len(rim))
        right -= core
        left -= core
    if tapered:
        right *= taper(axis)
        left *= taper(axis)
    give_way()
    sides = _times(right, pupil_right), _times(left, pupil_left)
    return otf.displaced(axis, *sides), core


def _field(render: Render, otf: Otf, pixel: float, size: int, extent: float) -> Array:
    """The image from separations up to `extent`, tapered if that is less than the OTF's own."""
    reach = _reach(otf, pixel, size)
    pupil, tapered = otf.pupil, extent < otf.extent
    has_rim = isinstance(pupil, Annulus) and extent == pupil.diameter
    oversampling = 1.0
    if has_rim and otf.structure is None:
        oversampling = min(_RIM_OVERSAMPLING, max(1.3, _MOST_OVERSAMPLED_CYCLES / (reach * extent)))
    if otf.structure is not None:
        reach += otf.structure.faint_bandwidth - otf.structure.bandwidth
    axis = otf.axis_for(reach, extent, oversampling)
    if otf.structure is None:
        right, left = pupil.transfer(axis, otf.wavelength, np.float32)
        if right is left:
            alone = right * taper(axis) if tapered else right
            return render(axis, alone, alone, pixel, size)
    sides, core = otf.kept.get(axis) or _less_the_core(otf, axis, has_rim, tapered)
    if len(axis) <= _MOST_KEPT_NODES:
        otf.kept[axis] = sides, core
    image = render(axis, *sides, pixel, size)
    if core > 1e-9:
        add_scaled(
            image, core, _perfect_field(render, pupil, otf.wavelength, pixel, size, otf.fineness)
        )
    return image


@cached
def _perfect_field(
    render: Render, pupil: Pupil, wavelength: float, pixel: float, size: int, fineness: float
) -> Array:
    return _field(render, Otf(pupil, wavelength, None, fineness), pixel, size, pupil.diameter)


def _is_large_and_coreless(otf: Otf, pixel: float, size: int) -> bool:
    """Whether a large image has next to no core, so that its wings have no sharp detail."""
    if otf.extent * _reach(otf, pixel, size) * otf.pupil.oversampling < 2 * MOST_CYCLES:
        return False
    far = Axis(otf.extent * np.linspace(0, 1, 8), np.ones(8))
    return max(float(side.ravel()[1:].max()) for side in otf.atmosphere(far)) < _FAINT_CORE


def _image(render: Render, otf: Otf, pixel: float, size: int) -> Array:
    affordable = max(MOST_CYCLES, 0.6 * size / otf.pupil.oversampling) / _reach(otf, pixel, size)
    if _is_large_and_coreless(otf, pixel, size):
        affordable = MOST_CYCLES / otf.pupil.oversampling / _reach(otf, pixel, size)
    if affordable >= otf.extent:
        return _field(render, otf, pixel, size, otf.extent)
    # Coarse pixels over a wide field. The wings are smooth, so a blur of about a pixel does them
    # no harm; the middle is then redone, more sharply.
    image = _field(render, otf, pixel, size, affordable)
    if size > 16:
        inner = size // 4 + 2 * math.ceil(max(map(abs, otf.pupil.tilt)) / otf.wavelength / pixel)
        start = size // 2 - inner // 2
        if inner < 0.75 * size:
            middle = _image(render, otf, pixel, inner)
            rows, columns = middle.shape
            start *= render is _render  # A cut begins on the axis.
            image[start : start + rows, start : start + columns] = middle
    return image


def _in_band(render: Render, colours: list[tuple[Otf, float]], pixel: float, size: int) -> Array:
    def weighted(otf: Otf, weight: float) -> Array:
        image = _image(render, otf, pixel / otf.wavelength, size)
        return image if weight == 1 else np.multiply(image, weight, out=image)

    images = (weighted(*colour) for colour in colours)
    total = functools.reduce(operator.iadd, images)
    give_way()
    # The transform is in single precision; its rounding, 10⁻⁸ of the peak, may dip below 0.
    return not_negative(total)


def psf_image(colours: list[tuple[Otf, float]], pixel_angle: float, size: int) -> Array:
    """Indexed [y, x], with the axis at pixel `size // 2`."""
    return _in_band(_render, colours, pixel_angle, size)


def psf_cuts(colours: list[tuple[Otf, float]], pixel_angle: float, size: int) -> Array:
    """The image's values along +x and along +y, at its pixels and between them."""
    return _in_band(_render_cuts, colours, pixel_angle, size)
