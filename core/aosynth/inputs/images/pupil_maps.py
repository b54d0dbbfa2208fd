"""Pupils and static maps: FITS images, cut to the square that the telescope fills."""

import numpy as np

from aosynth.errors import DesignError
from aosynth.inputs import fits_files
from aosynth.inputs.files import Readable
from aosynth.inputs.images.padding import Crop
from aosynth.inputs.tables.fits_tables import comments_in, unit_cards
from aosynth.inputs.tables.units.grammar import Unit, UnitKind
from aosynth.inputs.tables.units.stated import StatedUnits
from aosynth.inputs.tables.units.statements import Measurand
from aosynth.units import NANOMETRE, Array

_LEAST_PIXELS = 8
_PATH = Measurand(
    "map's optical path",
    r"map|opd|path|wavefront|wfe|ncpa|phase|aberrations?",
    frozenset({UnitKind.LENGTH}),
    "nm, um, mm or m",
    Unit(UnitKind.LENGTH, NANOMETRE),
)


def read_amplitude(path: Readable) -> Array:
    """With a peak of 1."""
    values = fits_files.read_image(path).values
    if missing := int(np.isnan(values).sum()):
        raise DesignError(f"The pupil holds {missing} NaN values: use 0 where no light passes.")
    if values.min() < -1e-3 * values.max() or values.max() <= 0:
        raise DesignError("The pupil holds negative values, so it is not an amplitude.")
    return np.asarray(np.maximum(values, 0) / values.max())


def read_path_map(path: Readable) -> Array:
    """In metres. It may hold NaN, as maps do outside the pupil."""
    values, header = fits_files.read_image(path)
    unit = StatedUnits(comments_in(header), [_PATH]).of(unit_cards(header), _PATH)
    if unit and unit.kind == UnitKind.FACTOR:
        raise DesignError(f"The map has a factor of {unit.factor:g}, but no unit: set BUNIT.")
    size, peak = unit.size if unit else NANOMETRE, np.nanmax(np.abs(values))
    if peak * size > 1e-3:
        raise DesignError(f"The map passes 1 mm, in units of {size:g} m: check BUNIT.")
    if not unit and peak < 2:
        raise DesignError("The map stays under 2, which is doubtful in nm: set BUNIT.")
    return values * size


def squared(values: Array, box: Crop | None, outside: float) -> Array:
    """Cut to the box, if there is one."""
    if box is not None:
        values = box.cut_from(values, outside)
    rows, columns = values.shape
    if rows != columns or rows < _LEAST_PIXELS:
        raise DesignError(
            f"The image{' without its padding' * (box is not None)} is {columns} × {rows}: it must "
            f"be square, as wide as the pupil, and {_LEAST_PIXELS} pixels or more."
        )
    return values
