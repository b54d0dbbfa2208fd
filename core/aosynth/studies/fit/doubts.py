"""What to say about a fit."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from aosynth.design.design import Design
from aosynth.studies.fit.cutout import Cutout
from aosynth.studies.fit.errors import Errors
from aosynth.studies.fit.filters import noise_of
from aosynth.studies.fit.solver import Point, Problem
from aosynth.studies.fit.unknowns import JITTER, Unknowns
from aosynth.units import Array

STREHL_NOTE = (
    "A Strehl ratio from an image is good to about 0.05, since the light outside the box is the "
    "model's."
)
SIGN_NOTE = (
    "One image cannot give the common sign of the even Zernikes, such as focus and astigmatism: "
    "all of them may be the other way round."
)
_ON_BOUND = 2e-4
_ALIKE, _POOR, _LEAST_IN_THE_BOX = 0.98, 0.15, 0.5


def of_pixels(cutout: Cutout, point: Point) -> Iterator[str]:
    counts = {why: int(mask.sum()) for why, mask in cutout.masks.items() if mask.any()}
    if counts:
        yield f"Pixels masked: {', '.join(f'{count:,} {why}' for why, count in counts.items())}."
    if "saturated" in counts:
        yield "The core is saturated, so Strehl and jitter rest on what is left of it."
    for (x, y), flux in zip(point.stars[1:] + cutout.corner, point.amounts[1:], strict=False):
        if (share := flux / point.amounts[0]) > 1e-3:
            yield (
                f"A neighbouring star at {x:.1f}, {y:.1f}, with {share:.1%} of the flux, is "
                "modelled beside the star, and left out of its figures."
            )


def _name(key: str) -> str:
    """The coordinates of an ellipse are not its keys."""
    return "the jitter" if key in JITTER else key


def of_values(unknowns: Unknowns, point: Point, errors: Errors) -> Iterator[str]:
    count = len(unknowns.keys)
    at = point.coordinates[:count]
    ends = np.minimum(at - unknowns.lowest, unknowns.highest - at) < _ON_BOUND
    bound = [key for key, is_on in zip(unknowns.keys, ends, strict=True) if is_on]
    if set(JITTER) <= set(unknowns.keys):
        bound = [JITTER[not ends[-3:-1].all()] if key in JITTER else key for key in bound]
    for key in dict.fromkeys(bound):
        yield f"{key} is on its bound, and the image might take it further."
    for key in errors.unknown:
        if key not in (JITTER[2], *bound):
            yield f"The image says next to nothing of {_name(key)}."
    pairs = {}
    for (first, one), (second, other) in itertools.combinations(enumerate(unknowns.keys), 2):
        is_known = not {one, other} & {*errors.unknown, *bound}
        alike = errors.correlations[first, second]
        if is_known and abs(alike) > _ALIKE and _name(one) != _name(other):
            pairs[f"{_name(one)} and {_name(other)}"] = abs(alike)
    for pair, alike in pairs.items():
        yield f"In this image, {pair} cannot be told apart: they are {alike:.1%} correlated."


def _smooth_power(image: Array) -> float:
    """Noise is unrelated from one pixel to the next, and so drops out of these products."""
    return abs(float(np.vdot(image[1:], image[:-1]) + np.vdot(image[:, 1:], image[:, :-1]))) / 2


def unexplained(problem: Problem, point: Point) -> float:
    """The rms of the residual beyond its noise, over that of the star."""
    residual = problem.residuals(point).reshape(point.model.shape)
    chance = 2 * math.sqrt(residual.size) * noise_of(residual) ** 2
    light = _smooth_power(point.model - point.model.mean())
    return math.sqrt(max(_smooth_power(residual) - chance, 0) / light)


def of_the_match(problem: Problem, point: Point) -> Iterator[str]:
    if (share := unexplained(problem, point)) > _POOR:
        yield (
            f"The fit is poor: beyond the noise, {share:.0%} of the star's rms is left. Check the "
            "pixel scale, the wavelength and the telescope, or free some Zernikes."
        )
    if (inside := float(point.shapes[0].sum())) < _LEAST_IN_THE_BOX:
        yield f"Only {inside:.0%} of the model's light is in the box, so the flux is in doubt."


def of_airmass(design: Design, airmass: float | None) -> Iterator[str]:
    own = 1 / math.cos(math.radians(design.telescope.zenith_deg))
    if airmass and abs(airmass / own - 1) > 0.05:
        yield (
            f"The image's AIRMASS is {airmass:g}, and the design's {own:.2f}. For the seeing at "
            f"zenith, set telescope.zenith_deg to {math.degrees(math.acos(1 / airmass)):.0f}."
        )
