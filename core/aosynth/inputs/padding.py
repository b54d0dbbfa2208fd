"""Simulators pad their arrays. Find the square of an image that stands for the pupil."""

from typing import NamedTuple

import numpy as np

from aosynth.units import AnyArray, Array

_FULL = 0.9
_LEAST_ROUNDNESS = 0.8


class Box(NamedTuple):
    bottom: int
    left: int
    height: int
    width: int

    @property
    def side(self) -> int:
        return max(self.height, self.width)

    def fills(self, image: Array) -> bool:
        return image.shape[0] == image.shape[1] and self.side >= _FULL * len(image)

    def could_be_the_pupil(self, image: Array) -> bool:
        """Round enough, and in the middle or in a corner: not one segment, or one bump."""
        gaps = (
            np.array([self.bottom, self.left]),
            np.subtract(image.shape, (self.bottom + self.height, self.left + self.width)),
        )
        centred = (np.abs(gaps[0] - gaps[1]) <= 4 + 0.2 * self.side).all()
        cornered = (np.minimum(*gaps) <= 2).all()
        return bool(min(self[2:]) >= _LEAST_ROUNDNESS * self.side and (centred or cornered))

    def cut_from(self, image: Array, outside: float) -> Array:
        """The square about it."""
        square = np.full((self.side, self.side), outside)
        starts = (
            self.bottom - (self.side - self.height) // 2,
            self.left - (self.side - self.width) // 2,
        )
        source = [
            slice(max(at, 0), min(at + self.side, size))
            for at, size in zip(starts, image.shape, strict=True)
        ]
        target = [
            slice(part.start - at, part.stop - at) for part, at in zip(source, starts, strict=True)
        ]
        square[tuple(target)] = image[tuple(source)]
        return square


def _around(content: AnyArray) -> Box:
    rows, columns = (np.flatnonzero(content.any(axis=axis)) for axis in (1, 0))
    return Box(int(rows[0]), int(columns[0]), int(np.ptp(rows)) + 1, int(np.ptp(columns)) + 1)


def box_of_pupil(amplitude: Array) -> Box:
    return _around(amplitude > 0.01)


def box_of_map(path: Array) -> Box:
    """Padding is NaN, 0, or what the corners mostly hold, as after a mean was taken off."""
    corners = path[[0, 0, -1, -1], [0, -1, 0, -1]]
    content = ~np.isnan(path) & (path != 0)
    for level in corners:
        if np.count_nonzero(corners == level) >= 3 and (path[content] != level).any():
            content &= path != level
    return _around(content)
