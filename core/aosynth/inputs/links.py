"""The files that a design links to. Each is read once, and again when it changes."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from aosynth.caching import cached
from aosynth.design.design import SPECS, Design
from aosynth.design.keys import why_idle
from aosynth.design.schema.fields import File
from aosynth.errors import DesignError
from aosynth.inputs import fits_files
from aosynth.inputs.files import naming
from aosynth.inputs.influence_file import Surface, read_surface
from aosynth.inputs.profile import Hints, Profile, hints_of, profile_from, table_in_file
from aosynth.units import Array

LINK_KEYS = tuple(key for key, spec in SPECS.items() if isinstance(spec, File))
_LEAST_PIXELS = 8
_PATH_UNITS = {
    "nm|nanomet(er|re)s?": 1e-9,
    "[uµμ]m|microns?|micromet(er|re)s?": 1e-6,
    "mm": 1e-3,
    "m|met(er|re)s?": 1.0,
}


class Link(NamedTuple):
    """A file as it is now: a key for caches, which changes when the file does."""

    key: str
    path: Path
    version: tuple[int, int, int]


@contextlib.contextmanager
def blaming(link: Link) -> Iterator[None]:
    try:
        with naming(link.path):
            yield
    except DesignError as error:
        error.key = link.key
        raise


def link_of(design: Design, key: str) -> Link | None:
    """None if the design has no such file, or makes no use of it."""
    if not design.value(key) or why_idle(design, key):
        return None
    path = Path(design.value(key))
    try:
        status = path.stat()
    except OSError as failure:
        raise DesignError(f"Cannot read {key} = {path}: {failure.strerror}.", key) from None
    return Link(key, path, (status.st_mtime_ns, status.st_size, status.st_ino))


def links_of(design: Design) -> tuple[Link | None, ...]:
    return tuple(link_of(design, key) for key in LINK_KEYS)


def missing_links(design: Design) -> list[str]:
    used = (key for key in LINK_KEYS if design.value(key) and not why_idle(design, key))
    return [key for key in used if not Path(design.value(key)).exists()]


@cached
def _profile(link: Link, hints: Hints) -> Profile:
    with blaming(link):
        return profile_from(table_in_file(link.path), hints)


def profile_of(design: Design) -> Profile | None:
    link = link_of(design, "atmosphere.profile_file")
    return None if link is None else _profile(link, hints_of(design.atmosphere))


@cached
def surface_at(link: Link, per_pitch: float | str) -> Surface:
    with blaming(link):
        return read_surface(link.path, None if isinstance(per_pitch, str) else per_pitch)


def _square(link: Link) -> fits_files.Image:
    image = fits_files.read_image(link.path)
    rows, columns = image.values.shape
    if rows != columns or rows < _LEAST_PIXELS:
        raise DesignError(
            f"The image is {columns} × {rows}: it must be square, as wide as the pupil, and "
            f"{_LEAST_PIXELS} pixels or more."
        )
    return image


@cached
def size_at(link: Link) -> int:
    with blaming(link):
        return len(_square(link).values)


def amplitude_at(link: Link) -> Array:
    """With a peak of 1."""
    with blaming(link):
        values = _square(link).values
        if missing := int(np.isnan(values).sum()):
            raise DesignError(f"The pupil holds {missing} NaN values: use 0 where no light passes.")
        if values.min() < -1e-3 * values.max() or values.max() <= 0:
            raise DesignError("The pupil holds negative values, so it is not an amplitude.")
        return np.asarray(np.maximum(values, 0) / values.max())


def path_map_at(link: Link) -> Array:
    """In metres. It may hold NaN, as maps do outside the pupil."""
    with blaming(link):
        values, header = _square(link)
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
