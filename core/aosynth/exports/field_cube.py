"""A grid of PSFs across the field, as a FITS cube."""

import math
from collections.abc import Callable

import numpy as np
from astropy.io import fits

from aosynth.blas import one_blas_thread
from aosynth.computation import Computation
from aosynth.design.guide_star import MAX_OFFSET_ARCSEC
from aosynth.errors import DesignError
from aosynth.exports.fits import MOST_CUBE_BYTES, design_extensions, primary, psf_image, write
from aosynth.inputs.files import PathLike, check_writable
from aosynth.studies.field import FieldPlan
from aosynth.studies.figures import figures_of

_COLUMNS = {
    "strehl": "",
    "fwhm_mas": "mas",
    "ee50_diameter_mas": "mas",
    "ensquared_energy": "",
    "total_nm": "nm",
}


@one_blas_thread
def write_field_cube(
    plan: FieldPlan, path: PathLike, progress: Callable[[], None] = lambda: None
) -> None:
    """Planes run along x first, from the lowest x and y. The table POSITIONS has a row for each."""
    check_writable(path)
    places, centre = plan.axes["x_arcsec"], Computation(plan.resolved)
    if math.sqrt(2) * places[-1] > MAX_OFFSET_ARCSEC:
        raise DesignError(
            f"The field's corners are past the limit of {MAX_OFFSET_ARCSEC}″ off axis."
        )
    if 4 * plan.size * centre.pixels**2 > MOST_CUBE_BYTES:
        raise DesignError(
            f"{plan.size} PSFs of {centre.pixels}² pixels pass the limit of 1 GB: "
            "ask for fewer, or lower science.pixels."
        )
    cube, rows = np.empty((plan.size, centre.pixels, centre.pixels), np.float32), []
    for index in range(plan.size):
        work = Computation(plan.resolved.with_values(plan.values_at(index)))
        cube[index] = work.psf
        row, column = divmod(index, len(places))
        rows.append((places[column], places[row], *figures_of(work, _COLUMNS)))
        progress()
    units = {"x_arcsec": "arcsec", "y_arcsec": "arcsec", **_COLUMNS}
    columns = [
        fits.Column(name.upper(), "D", unit or None, array=values)
        for (name, unit), values in zip(units.items(), np.transpose(rows), strict=True)
    ]
    positions = fits.BinTableHDU.from_columns(columns, name="POSITIONS")
    hdus = [primary(plan.resolved), psf_image("PSF", cube, centre.pixel_mas), positions]
    write(path, [*hdus, *design_extensions(plan.resolved)])
