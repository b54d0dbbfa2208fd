"""Draw a pupil on a square grid whose width is the diameter. Pixels hold their open share."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.design.design import Design
from aosynth.design.linked import Linked, Stamped
from aosynth.errors import DesignError
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import give_way
from aosynth.units import AnyArray, Array

# Across a drawn pupil. The second is for a pupil with more than twelve segments across.
_USUAL_PIXELS, _MOST_PIXELS = 512, 1024
# A smaller file's pixels are repeated, so that turning it does not blur its edges.
_LEAST_FILE_PIXELS = 256
MOST_MAP_PIXELS = 2048


class Outline(NamedTuple):
    diameter: float
    obscuration: float = 0.0
    spiders: int = 0
    spider_width: float = 0.0
    segment_size: float = 0.0
    segment_gap: float = 0.0
    angle: float = 0.0
    file: Stamped[Array] | None = None
    least_pixels: int = 0
    """The size of a static map, which must not lose detail."""

    @property
    def is_annulus(self) -> bool:
        return not (self.file or self.segment_size or (self.spiders and self.spider_width))


class Aperture(NamedTuple):
    amplitude: Array
    flux: float
    """The light that passes, in m². More than Σ amplitude², as gaps under a pixel scatter some."""
    segments: AnyArray | None
    """Each pixel's segment, or −1."""
    notes: tuple[str, ...] = ()


def outline_of(design: Design, linked: Linked) -> Outline:
    telescope = design.telescope
    angle = math.radians(telescope.pupil_angle_deg)
    least = min(len(linked.static_map.value), MOST_MAP_PIXELS) if linked.static_map else 0
    if file := linked.pupil:
        return Outline(telescope.diameter_m, angle=angle, file=file, least_pixels=least)
    return Outline(
        telescope.diameter_m,
        telescope.obscuration,
        telescope.spiders,
        telescope.spider_width_m,
        telescope.segment_size_m,
        telescope.segment_gap_m,
        angle,
        least_pixels=least,
    )


def pixel_centres(diameter: float, size: int) -> Array:
    return (np.arange(size) - (size - 1) / 2) * (diameter / size)


def _inside(depth: Array, pixel: float) -> Array:
    return np.clip(depth / pixel + 0.5, 0, 1)


def resampled(image: Array, size: int, angle: float = 0.0, order: int = 1) -> Array:
    """The same field on `size` pixels, turned counter-clockwise by `angle`."""
    from scipy import ndimage

    if len(image) > size:
        # The share of each old pixel that falls in each new one.
        edges = np.linspace(0, len(image), size + 1)[:, None] - np.arange(len(image))
        shares = np.diff(np.clip(edges, 0, 1), axis=0) * (size / len(image))
        image = shares @ image @ shares.T
    if len(image) == size and not angle:
        return image
    x = pixel_centres(len(image), size)
    source = (x + 1j * x[:, None]) * np.exp(-1j * angle) + (len(image) - 1) / 2 * (1 + 1j)
    mode = "grid-constant" if angle else "nearest"
    return np.asarray(
        ndimage.map_coordinates(image, [source.imag, source.real], order=order, mode=mode)
    )


def _segment_centres(outline: Outline) -> AnyArray:
    """Of the hexagons that fit in the diameter, with their centres clear of the obscuration."""
    spacing = outline.segment_size + outline.segment_gap
    steps = np.arange(-int(outline.diameter / spacing), int(outline.diameter / spacing) + 1)
    centres = spacing * (steps + steps[:, None] * np.exp(1j * math.pi / 3)).ravel()
    corners = outline.segment_size / math.sqrt(3) * np.exp(1j * math.pi * (np.arange(6) + 0.5) / 3)
    fits = np.abs(centres[:, None] + corners).max(axis=1) <= outline.diameter / 2 * (1 + 1e-9)
    clear = np.abs(centres) >= outline.obscuration * outline.diameter / 2
    return np.asarray(centres[fits & clear] * np.exp(1j * outline.angle))


def _segmented(outline: Outline, x: Array) -> tuple[Array, AnyArray]:
    pixel = float(x[1] - x[0])
    amplitude, largest = np.zeros((2, len(x), len(x)))
    segments = np.full(amplitude.shape, -1, np.int16)
    normals = np.exp(-1j * (outline.angle + math.pi / 3 * np.arange(3)))
    reach = 0.6 * outline.segment_size + pixel
    for number, centre in enumerate(_segment_centres(outline)):
        give_way()
        patch = tuple(
            slice(*np.searchsorted(x, [at - reach, at + reach]))
            for at in (centre.imag, centre.real)
        )
        offsets = x[patch[1]] + 1j * x[patch[0], None] - centre
        share = _inside(
            outline.segment_size / 2 - np.abs((offsets[..., None] * normals).real).max(axis=2),
            pixel,
        )
        amplitude[patch] += share
        segments[patch][share > largest[patch]] = number
        largest[patch] = np.maximum(largest[patch], share)
    return np.minimum(amplitude, 1), segments


def _from_file(file: Stamped[Array], outline: Outline) -> Aperture:
    amplitude = file.value
    flux = float((amplitude**2).mean()) * outline.diameter**2
    repeats = math.ceil(max(_LEAST_FILE_PIXELS, outline.least_pixels) / len(amplitude))
    amplitude = amplitude.repeat(repeats, 0).repeat(repeats, 1)
    size = min(len(amplitude), max(_MOST_PIXELS, outline.least_pixels))
    turned = resampled(amplitude, size, outline.angle)
    if turned.mean() < 0.99 * amplitude.mean():
        raise DesignError(
            f"{file.path}: turning this pupil would cut off its corners; pad it with zeros first.",
            "telescope.pupil_angle_deg",
        )
    lit = max(np.ptp(np.flatnonzero(turned.max(axis=axis) > 0.01)) + 1 for axis in (0, 1)) / size
    note = f"The pupil fills only {lit:.0%} of its image's width, which is taken as the diameter."
    return Aperture(turned, flux, None, (note,) if lit < 0.93 else ())


@cached
def aperture_of(outline: Outline) -> Aperture:
    if outline.file:
        return _from_file(outline.file, outline)
    many_segments = 0 < outline.segment_size < outline.diameter / 12
    size = max(_MOST_PIXELS if many_segments else _USUAL_PIXELS, outline.least_pixels)
    x = pixel_centres(outline.diameter, size)
    pixel, place = float(x[1] - x[0]), x + 1j * x[:, None]
    amplitude, segments = _inside(outline.diameter / 2 - np.abs(place), pixel), None
    if outline.segment_size:
        amplitude, segments = _segmented(outline, x)
    if outline.obscuration:
        amplitude *= _inside(np.abs(place) - outline.obscuration * outline.diameter / 2, pixel)
    half = outline.spider_width / 2
    for vane in range(outline.spiders):
        give_way()
        turned = place * np.exp(-1j * (outline.angle + 2 * math.pi * vane / outline.spiders))
        shadow = _inside(half - turned.imag, pixel) - _inside(-half - turned.imag, pixel)
        amplitude *= 1 - shadow * (turned.real > 0)
    if amplitude.mean() < 0.02:
        key = "telescope.segment_size_m" if outline.segment_size else "telescope.spider_width_m"
        raise DesignError(f"With this {key}, next to no light passes the pupil.", key)
    return Aperture(amplitude, float(amplitude.sum()) * pixel**2, segments)
