"""Pupils and static maps: FITS images, cut to the square that the telescope fills."""

import re

import numpy as np

from aosynth.errors import DesignError
from aosynth.inputs import fits_files
from aosynth.inputs.files import Readable
from aosynth.inputs.images.padding import Crop
from aosynth.units import Array

_LEAST_PIXELS = 8
_PATH_UNITS = {
    "nm|nanomet(er|re)s?": 1e-9,
    "[uµμ]m|microns?|micromet(er|re)s?": 1e-6,
    "mm": 1e-3,
    "m|met(er|re)s?": 1.0,
}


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
    stated = next((header[key] for key in ("BUNIT", "UNITS", "UNIT") if header.get(key)), None)
    unit = str(stated or "nm").strip().lower()
    for spellings, size in _PATH_UNITS.items():
        if re.fullmatch(spellings, unit):
            if np.nanmax(np.abs(values)) > 1e-3 / size:
                raise DesignError(f"The map passes 1 mm, in units of {unit}: check BUNIT.")
            if not stated and np.nanmax(np.abs(values)) < 2:
                raise DesignError("The map stays under 2, which is doubtful in nm: set BUNIT.")
            return values * size
    raise DesignError(f"BUNIT is “{unit}”: the map must be optical path, in nm, um, mm or m.")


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
