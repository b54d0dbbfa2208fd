"""Least squares with equal weights. Fluxes and the background are solved for inside each step."""

import functools
import operator
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from aosynth.design.design import Design
from aosynth.errors import DesignError
from aosynth.studies.fit.cutout import Cutout
from aosynth.studies.fit.model import Colour, StarModel, difference, single
from aosynth.studies.fit.unknowns import Unknowns
from aosynth.units import Array

ZERNIKE_UNIT_NM = 100
_STEP = 1e-3
# A bound that is further off would only distort the solver's scaling.
_FAR = 50


class Point(NamedTuple):
    """Its `coordinates` are those of the keys, of the further Zernikes, and of each star's move."""

    coordinates: Array
    design: Design
    more_nm: Array
    stars: Array
    shapes: Array
    """Each star's PSF, and then a level of 1."""
    amounts: Array
    """Each star's flux, and then the background."""
    model: Array


class Problem:
    def __init__(self, model: StarModel, cutout: Cutout, unknowns: Unknowns) -> None:
        self.model, self.cutout, self.unknowns = model, cutout, unknowns
        self._masked = np.flatnonzero(~cutout.used)
        self._pixels = self._in_use(cutout.values[None].copy())[0]
        self._latest: Point | None = None
        self._scale = float(np.ptp(self._pixels)) or 1.0

    def _in_use(self, images: Array) -> Array:
        """A row for each image, with its masked pixels set to 0 in place."""
        rows = images.reshape(len(images), -1)
        rows[:, self._masked] = 0
        return rows

    def at(self, coordinates: Array) -> Point:
        if self._latest and np.array_equal(self._latest.coordinates, coordinates):
            return self._latest
        keys, zernikes, moves = np.split(
            coordinates, np.cumsum([len(self.unknowns.keys), self.model.zernikes])
        )
        design, more_nm = self.unknowns.applied(self.model.design, keys), ZERNIKE_UNIT_NM * zernikes
        stars = np.array(self.cutout.stars) + moves.reshape(-1, 2)
        otf = self.model.otf(design, more_nm)
        images = [self.model.image(otf, (x, y)) for x, y in stars]
        shapes = np.array([*images, np.ones_like(images[0])])
        amounts = _solved(self._in_use(shapes.copy()), self._pixels[None])[:, 0]
        model = np.tensordot(amounts, shapes, 1)
        self._latest = Point(coordinates.copy(), design, more_nm, stars, shapes, amounts, model)
        return self._latest

    def residuals(self, point: Point) -> Array:
        return np.asarray(self._in_use(point.model[None].copy())[0] - self._pixels)

    def cost(self, point: Point) -> float:
        return float(np.square(self.residuals(point)).sum())

    def _light(self, otf: list[Colour], point: Point) -> Array:
        each = zip(point.amounts, point.stars, strict=False)
        images = (float(flux) * self.model.image(otf, (x, y)) for flux, (x, y) in each)
        return functools.reduce(operator.iadd, images)

    def _key_derivative(self, point: Point, own: list[Colour], which: int) -> Array:
        """Forwards, unless that leaves the designs that are allowed."""
        for step in (_STEP, -_STEP):
            keys = point.coordinates[: len(self.unknowns.keys)].copy()
            keys[which] += step
            if self.unknowns.lowest[which] <= keys[which] <= self.unknowns.highest[which]:
                try:
                    design = self.unknowns.applied(self.model.design, keys)
                    otf = self.model.otf(design, point.more_nm, is_rough=True)
                except DesignError:
                    continue
                return self._light(difference(otf, own), point) / step
        return np.zeros_like(point.model)

    def derivatives(self, point: Point) -> Array:
        """Of the pixels in use: by each coordinate, and then by each amount."""
        own = self.model.otf(point.design, point.more_nm, is_rough=True)
        rows = [self._key_derivative(point, own, which) for which in range(len(self.unknowns.keys))]
        rows += [
            ZERNIKE_UNIT_NM * self._light(otf, point)
            for otf in self.model.zernike_derivatives(point.design, point.more_nm)
        ]
        otf = single(own)
        for (x, y), flux in zip(point.stars, point.amounts, strict=False):
            rows += [float(flux) * self.model.image(otf, (x, y), slope) for slope in (0, 1)]
        return self._in_use(np.array([*rows, *point.shapes]))

    def solve(
        self, start: Array, tolerance: float, most_steps: int, watch: Callable[[Point], None]
    ) -> tuple[Point, bool]:
        """The best point, and whether the search ended there of itself."""

        def residuals(coordinates: Array) -> Array:
            try:
                return self.residuals(self.at(coordinates)) / self._scale
            except DesignError:  # Such as a gain that is unstable. The solver takes a shorter step.
                return np.full(len(self._pixels), np.inf)

        def jacobian(coordinates: Array) -> Array:
            watch(point := self.at(coordinates))
            rows, shapes = np.split(self.derivatives(point), [len(coordinates)])
            rows -= _solved(shapes, rows).T @ shapes
            rows /= self._scale
            return rows.T

        self.at(start)  # If this is refused, the user must hear why.
        free = np.full(len(start) - len(self.unknowns.keys), np.inf)
        lowest, highest = (
            np.append(self.unknowns.lowest, -free),
            np.append(self.unknowns.highest, free),
        )
        found = least_squares(
            residuals,
            start,
            jacobian,
            (lowest, np.where(highest > start + _FAR, np.inf, highest)),
            ftol=tolerance,
            xtol=1e-5,
            gtol=None,
            max_nfev=most_steps,
        )
        return self.at(found.x), found.status > 0


def _solved(shapes: Array, images: Array) -> Array:
    """How much of each shape is in each image."""
    gram = shapes @ shapes.T
    sizes = np.sqrt(np.maximum(gram.diagonal(), 1e-300))[:, None]
    return np.asarray(np.linalg.lstsq(gram / sizes / sizes.T, shapes @ images.T / sizes)[0] / sizes)
