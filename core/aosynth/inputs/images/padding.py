"""Simulators pad their arrays. Find the square of an image that stands for the pupil."""

from typing import NamedTuple

import numpy as np

from aosynth.errors import DesignError
from aosynth.units import AnyArray, Array

# Shares that tell padding from a pupil. They are matters of judgement, and a cut is always noted.
_FULL, _FULL_MAP = 0.9, 0.98
_BRIGHTEST_BACKGROUND = 0.25
_LEAST_ROUNDNESS = 0.8


class Crop(NamedTuple):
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


def _around(content: AnyArray) -> Crop:
    """A stray pixel, as a camera's hot one, does not count."""
    edged = np.pad(content, 1)
    joined = content & (edged[2:, 1:-1] | edged[:-2, 1:-1] | edged[1:-1, 2:] | edged[1:-1, :-2])
    content = joined if joined.any() else content
    rows, columns = (np.flatnonzero(content.any(axis=axis)) for axis in (1, 0))
    return Crop(int(rows[0]), int(columns[0]), int(np.ptp(rows)) + 1, int(np.ptp(columns)) + 1)


def _corners(image: AnyArray) -> Array:
    side = max(min(image.shape) // 16, 1)
    ends = (slice(side), slice(-side, None))
    return np.array([image[rows, columns] for rows in ends for columns in ends])


def without_background(amplitude: Array, notes: list[str]) -> Array:
    """A measured pupil has a faint glow all round it, which would pass for more of the mirror."""
    corners = _corners(amplitude)
    floor = 1.5 * float(np.percentile(corners, 99))
    if not (1e-3 < floor < _BRIGHTEST_BACKGROUND and corners.mean(axis=(1, 2)).min() > floor / 20):
        return amplitude
    notes.append(f"The pupil's background, under {floor:.1%} of its peak, is taken as no light.")
    return np.where(amplitude > floor, amplitude, 0.0)


def _box_of_pupil(amplitude: Array, notes: list[str]) -> Crop | None:
    lit = amplitude > 0.01
    box, wrapped = _around(lit), _around(np.fft.fftshift(lit))
    if not box.fills(amplitude):
        return box
    if wrapped.side < _FULL * box.side and wrapped.could_be_the_pupil(amplitude):
        raise DesignError(
            "The pupil lies in the image's four corners, as for an FFT: shift it to the middle.",
            "telescope.pupil_file",
        )
    if _corners(lit).mean() > 0.5:
        notes.append(
            "The pupil's light reaches the image's corners, so the telescope is not round."
        )
    return None


def _box_of_map(path: Array) -> tuple[Crop, bool]:
    """And whether there is any padding: NaN, 0, or the level of the corners, with some noise."""
    corners = path[[0, 0, -1, -1], [0, -1, 0, -1]]
    content = ~np.isnan(path) & (path != 0)
    for level in corners:
        if np.count_nonzero(corners == level) >= 3 and (path[content] != level).any():
            content &= path != level
    if _corners(content).mean() < 0.5:
        return _around(content), True
    swing = np.nan_to_num(np.abs(path - np.nanmedian(_corners(path))))
    if swing.any() and np.median(_corners(swing)) < 0.005 * swing.max():
        faint, strong = (_around(swing > share * swing.max()) for share in (0.02, 0.06))
        if faint.side <= 1.04 * strong.side + 2:  # A pupil's edge is sharp; a bump fades.
            return faint, True
    return _around(content), False


def boxes_to_cut(
    amplitude: Array | None, path: Array | None, notes: list[str]
) -> tuple[Crop | None, Crop | None]:
    """From the pupil and from the map, if anything."""
    of_pupil = None if amplitude is None else _box_of_pupil(amplitude, notes)
    if path is None:
        return of_pupil, None
    box, masked = _box_of_map(path)
    whole = box.fills(path) and box.side >= _FULL_MAP * len(path) - 2
    own_edge = masked and box.could_be_the_pupil(path)
    if amplitude is not None and amplitude.shape == path.shape:
        # They share a grid, unless the map's own edge says otherwise.
        ratio = box.side / (of_pupil.side if of_pupil else len(path))
        if not own_edge or _FULL <= ratio <= 1 / _FULL:
            return of_pupil, of_pupil
    if whole:
        if of_pupil is not None and not masked:
            notes.append(
                "The pupil is padded, but the static map shows no padding and has another size: "
                "its whole width is taken as the diameter. Give both on one grid if they share one."
            )
        return of_pupil, None
    if box.could_be_the_pupil(path):
        return of_pupil, box
    notes.append(
        f"The static map's content spans only {box.width} × {box.height} pixels. That is not the "
        "shape or the place of a padded pupil, so the whole image is taken as the pupil's width."
    )
    return of_pupil, None
