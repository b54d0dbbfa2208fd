"""A grid of PSFs across the field, as a FITS cube."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from astropy.io import fits

from aosynth.computation import Computation
from aosynth.design.guide_star import MAX_OFFSET_ARCSEC
from aosynth.errors import DesignError
from aosynth.exports.fits import (
    MOST_CUBE_BYTES,
    add_band,
    design_extensions,
    primary,
    psf_image,
    write,
)
from aosynth.figures import FIGURES
from aosynth.inputs.design.guard import check_output
from aosynth.paths import PathLike
from aosynth.result import figures_of
from aosynth.runtime.blas import one_blas_thread
from aosynth.studies.field import FieldPlan
from aosynth.units import Array

_COLUMNS = ("strehl", "fwhm_mas", "ee50_diameter_mas", "ensquared_energy", "total_nm")


class Cube(NamedTuple):
    """Planes run along x first, from the lowest x and y."""

    suffix: str
    centre: Computation
    images: Array
    rows: list[tuple[float, ...]]


def field_cubes(
    plan: FieldPlan, bands: Sequence[str], progress: Callable[[], None], with_own: bool = True
) -> list[Cube]:
    """For the design's own band, and then for each of `bands`."""
    places = plan.axes["x_arcsec"]
    if math.sqrt(2) * places[-1] > MAX_OFFSET_ARCSEC:
        raise DesignError(
            f"The field's corners are past the limit of {MAX_OFFSET_ARCSEC}″ off axis."
        )

    def each_band(work: Computation) -> dict[str, Computation]:
        others = {f"_{name}": each for name, each in work.in_bands(bands).items()}
        return {"": work} | others if with_own else others

    centres = each_band(Computation(plan.resolved))
    sizes = [centre.pixels for centre in centres.values()]
    if 4 * plan.size * sum(size**2 for size in sizes) > MOST_CUBE_BYTES:
        raise DesignError(
            f"{plan.size * len(sizes)} PSFs of {max(sizes)}² pixels pass the limit of 1 GB: "
            "ask for fewer, or lower science.pixels."
        )
    cubes = [
        Cube(suffix, centre, np.empty((plan.size, size, size), np.float32), [])
        for (suffix, centre), size in zip(centres.items(), sizes, strict=True)
    ]
    for index in range(plan.size):
        works = each_band(Computation(plan.resolved.with_values(plan.values_at(index))))
        row, column = divmod(index, len(places))
        for cube in cubes:
            cube.images[index] = works[cube.suffix].psf
            cube.rows.append(
                (places[column], places[row], *figures_of(works[cube.suffix], _COLUMNS))
            )
        progress()
    return cubes


def _extensions(cube: Cube) -> list[Any]:
    units = {"x_arcsec": "arcsec", "y_arcsec": "arcsec"}
    units |= {name: FIGURES[name].unit.removesuffix(" rms") for name in _COLUMNS}
    columns = [
        fits.Column(name.upper(), "D", unit or None, array=values)
        for (name, unit), values in zip(units.items(), np.transpose(cube.rows), strict=True)
    ]
    images = psf_image(f"PSF{cube.suffix}", cube.images, cube.centre.pixel_mas)
    add_band(images.header, cube.centre.design)
    return [images, fits.BinTableHDU.from_columns(columns, name=f"POSITIONS{cube.suffix}")]


@one_blas_thread
def write_field_cube(
    plan: FieldPlan,
    path: PathLike,
    bands: Sequence[str] = (),
    progress: Callable[[], None] = lambda: None,
) -> None:
    """Each cube is followed by a table, with a row for each of its planes."""
    check_output(path, plan.resolved.design)
    own, *others = map(_extensions, field_cubes(plan, bands, progress))
    later = (hdu for pair in others for hdu in pair)
    write(path, [primary(plan.resolved), *own, *design_extensions(plan.resolved), *later])
