"""What a fit found."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aosynth.computation import Computation
from aosynth.design.design import Design
from aosynth.studies.fit import doubts
from aosynth.studies.fit.errors import Errors
from aosynth.studies.fit.solver import Point, Problem
from aosynth.studies.fit.zernikes import FIRST_NOLL, ZERNIKES
from aosynth.units import MAS, Array


@dataclass(frozen=True)
class ImageFit:
    """`flux` and `background` are in the image's units; `x` and `y` count its pixels from 0."""

    design: Design = field(repr=False)
    values: dict[str, Any]
    errors: dict[str, Any]
    strehl: float
    fwhm_mas: float
    flux: float
    background: float
    x: float
    y: float
    misfit: float
    warnings: list[str]
    model: Array = field(repr=False)
    residual: Array = field(repr=False)
    """The image less the model, over the box; NaN where it is masked."""
    corner: tuple[int, int]
    """The x and y in the image of the box's first pixel."""
    star_errors: dict[str, float] = field(repr=False)

    def summary(self) -> dict[str, Any]:
        names = "values errors strehl fwhm_mas flux background x y misfit warnings"
        return {name: getattr(self, name) for name in names.split()}


def outcome_of(
    problem: Problem, point: Point, work: Computation, found: Errors, notes: list[str]
) -> ImageFit:
    """`work` is of the point's design, with its Zernikes."""
    modes = problem.model.zernikes
    cutout = problem.cutout
    own = point.coordinates[: len(found.keys)]
    values: dict[str, Any] = {
        key: float(value) for key, value in problem.unknowns.values(own).items()
    }
    errors: dict[str, Any] = dict(found.keys)
    if modes:
        values[ZERNIKES] = list(work.design.static.zernike_nm)
        after = len(values[ZERNIKES]) - modes - (FIRST_NOLL - 1)
        errors[ZERNIKES] = np.pad(found.zernikes_nm, (FIRST_NOLL - 1, after)).tolist()
    tilt = np.array(static.tilt if (static := work.static_wavefront) else (0, 0))
    x, y = (point.stars[0] + cutout.corner - tilt / (work.pixel_mas * MAS)).tolist()
    residual = np.where(cutout.used, cutout.values - point.model, np.nan)
    warnings = [
        *doubts.of_the_match(problem, point),
        *doubts.of_values(problem.unknowns, point, found),
        *notes,
        *doubts.of_pixels(cutout, point),
        *[doubts.SIGN_NOTE] * bool(modes),
        *work.caveats,
        doubts.STREHL_NOTE,
    ]
    return ImageFit(
        design=work.design,
        values=values,
        errors=errors,
        strehl=work.strehl,
        fwhm_mas=work.exposure.widths.mean / MAS,
        flux=float(point.amounts[0]),
        background=float(point.amounts[-1]),
        x=x,
        y=y,
        misfit=float(np.nansum(np.abs(residual)) / abs(cutout.values[cutout.used].sum())),
        warnings=list(dict.fromkeys(warnings)),
        model=point.model,
        residual=residual,
        corner=cutout.corner,
        star_errors=found.star,
    )
