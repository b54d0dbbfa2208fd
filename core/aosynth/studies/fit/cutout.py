"""Cut a box about a star, and decide which of its pixels to believe."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from aosynth.studies.fit.filters import OUTLIER, filled, median_of_nine, noise_of
from aosynth.studies.fit.finding import Place, around, centroid, find_star, neighbours, width_of
from aosynth.units import AnyArray, Array

_USUAL_RADIUS, _MOST_NEIGHBOURS = 128, 5


def _saturated(values: Array, level: float) -> AnyArray:
    """At the header's level, or on a plateau that is not just the middle of a symmetric image."""
    top = values == np.nanmax(values)
    rows, columns = np.nonzero(top)
    patch = values[around((columns.mean(), rows.mean()), 2.5 + 1e-6, values.shape)]
    is_symmetric = len(rows) <= 4 and np.allclose(patch[:6, :6], patch[:6, :6][::-1, ::-1], 1e-5, 0)
    is_full = values[top][0] in (2**15 - 1, 2**16 - 1)
    return np.asarray((values >= level) | (top & (is_full or (len(rows) > 1 and not is_symmetric))))


@dataclass(frozen=True)
class Cutout:
    values: Array
    corner: tuple[int, int]
    """The x and y in the frame of its first pixel."""
    stars: tuple[Place, ...]
    """The one to fit, and then its neighbours."""
    width: float
    sharpest: float
    """How many times brighter than those around it a star can make a pixel."""
    masks: dict[str, AnyArray]
    """By their reasons."""

    @property
    def used(self) -> AnyArray:
        return np.asarray(~np.logical_or.reduce(list(self.masks.values())))

    @property
    def reach(self) -> float:
        """From the star to the farthest edge."""
        return self.reach_from(self.stars[0])

    def reach_from(self, star: Place) -> float:
        return max(
            *star, *(size - 1 - at for size, at in zip(self.values.shape[::-1], star, strict=True))
        )

    def spikes(self, excess: Array, allowance: Array | float = 0) -> AnyArray:
        """The pixels of `excess` that are sharper than light through the telescope can be."""
        level = median_of_nine(excess)
        off = np.abs(excess - level)
        # Photon noise is greater on the star; and in whole counts, one more is no surprise.
        one_count = float(not np.nan_to_num(self.values % 1).any())
        noise = np.maximum(1.5 * median_of_nine(off), max(noise_of(excess), one_count))
        return np.asarray(
            off > np.maximum(OUTLIER * noise, allowance) + self.sharpest * np.abs(level)
        )

    def without_outliers(self, model: Array, background: float) -> "Cutout":
        """With a model, bad pixels can be found on the star too."""
        excess = np.where(self.used, self.values - model, 0)
        bad = self.masks["hot or dead"] | self.spikes(excess, np.abs(model - background) / 2)
        return replace(self, masks=self.masks | {"hot or dead": bad})


def _box(
    shape: tuple[int, ...], star: tuple[int, int], size: int | None, radius: float
) -> tuple[slice, slice]:
    """A small frame is taken whole, unless a size is given."""
    y, x = (
        slice(0, length)
        if size is None and length <= 2 * radius
        else slice(max(at - wide // 2, 0), min(at - wide // 2 + wide, length))
        for at, length in zip(star[::-1], shape, strict=True)
        for wide in [size or 2 * round(radius)]
    )
    return y, x


def cut_out(
    values: Array,
    near: Place | None,
    size: int | None,
    radius: float,
    level: float,
    sharpest: float,
) -> Cutout:
    """`radius` is that of a box which is quick to model; `level` is where pixels saturate."""
    star = find_star(values, near)
    close = _box(values.shape, star, 8 * _USUAL_RADIUS, 0)
    light = median_of_nine(filled(values[close]))
    width = width_of(
        light - np.percentile(light, 25), (star[0] - close[1].start, star[1] - close[0].start)
    )
    box = _box(values.shape, star, size, max(min(radius, _USUAL_RADIUS), 4 * width, 16))
    corner, values = (box[1].start, box[0].start), values[box]
    sky = filled(values) - np.nanpercentile(values, 25)
    cutout = Cutout(values, corner, (), width, sharpest, {})
    hot = cutout.spikes(sky) & (sky > median_of_nine(sky)) & ~np.isnan(values)
    masks = {
        "NaN": np.isnan(values),
        "hot or dead": hot,
        "saturated": _saturated(np.where(hot, np.nan, values), level),
    }
    light = np.where(hot, median_of_nine(sky), sky)
    first = centroid(light, (star[0] - corner[0], star[1] - corner[1]), width)
    others = neighbours(ndimage.gaussian_filter(median_of_nine(light), 0.6), first, width)
    y, x = np.indices(values.shape)
    masks["under fainter stars"] = np.zeros(values.shape, bool)
    for column, row in others[_MOST_NEIGHBOURS:]:
        masks["under fainter stars"] |= np.hypot(x - column, y - row) < 2 * width
    stars = (first, *(centroid(light, each, width) for each in others[:_MOST_NEIGHBOURS]))
    return replace(cutout, stars=stars, masks=masks)
