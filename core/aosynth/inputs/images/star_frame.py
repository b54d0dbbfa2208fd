"""A camera's frame, from a FITS file or an array: one plane of numbers, and its header."""

import contextlib
import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from aosynth.design.schema.fields import show
from aosynth.design.science import MAX_PIXELS
from aosynth.errors import DesignError
from aosynth.inputs.fits_files import opened
from aosynth.runtime.pausing import give_way
from aosynth.units import AnyArray, Array

LEAST_PIXELS = 8
_SPECTRAL = ("WAVE", "AWAV", "LAMBDA", "FREQ")


class HeaderCard(NamedTuple):
    value: Any
    comment: str = ""


Header = dict[str, HeaderCard]


class StarFrame(NamedTuple):
    values: Array
    """Indexed [y, x]. NaN where there is no number."""
    header: Header
    notes: tuple[str, ...] = ()
    plane: int | None = None
    """Its place in a cube of wavelengths."""


def _header(hdus: Any, hdu: Any) -> Header:
    header = {}
    for card in (*hdus[0].header.cards, *hdu.header.cards):
        with contextlib.suppress(Exception):  # One broken card need not spoil the rest.
            header[card.keyword.upper()] = HeaderCard(card.value, str(card.comment))
    return header


def _numbers(values: AnyArray) -> Array:
    numbers = np.ma.filled(np.ma.asarray(values).astype(float), np.nan)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _flattened(
    read: Callable[[tuple[int, ...]], AnyArray],
    shape: tuple[int, ...],
    header: Header,
    plane: int | None,
) -> StarFrame:
    """A cube is read a plane at a time."""
    if (
        len(shape) < 2
        or min(shape[-2:]) < LEAST_PIXELS
        or math.prod(shape[-2:]) > 4 * MAX_PIXELS**2
    ):
        raise DesignError(
            f"The image is {' × '.join(map(str, reversed(shape))) or 'one number'}: it must be "
            f"from {LEAST_PIXELS} to {2 * MAX_PIXELS} pixels a side."
        )
    places = list(np.ndindex(shape[:-2]))
    is_spectral = str(header.get("CTYPE3", HeaderCard("")).value).upper().startswith(_SPECTRAL)
    if plane is None and is_spectral:
        plane = len(places) // 2
    if plane is not None:
        if not (isinstance(plane, int) and 0 <= plane < len(places)):
            raise DesignError(f"There is no plane {show(plane)}: they are 0 to {len(places) - 1}.")
        notes = (f"This is plane {plane} of the cube's {len(places)}.",) * (len(places) > 1)
        return StarFrame(
            _numbers(read(places[plane])), header, notes, plane if is_spectral else None
        )
    total, counts = np.zeros(shape[-2:]), np.zeros(shape[-2:])
    for place in places:
        give_way()
        values = _numbers(read(place))
        total += np.nan_to_num(values)
        counts += ~np.isnan(values)
    notes = (f"This is the mean of the cube's {len(places)} planes.",) * (len(places) > 1)
    return StarFrame(total / np.where(counts > 0, counts, np.nan), header, notes)


def _extension(hdus: Any, wanted: str | int | None) -> tuple[Any, tuple[str, ...]]:
    images = {
        at: hdu
        for at, hdu in enumerate(hdus)
        if hdu.is_image and len(hdu.shape) > 1 and all(hdu.shape)
    }
    if not images:
        raise DesignError("The file holds no image.")
    names = {at: f"{at} ({hdu.name})" if hdu.name else str(at) for at, hdu in images.items()}
    word = "SCI" if wanted is None else str(wanted).strip().upper()
    found = [at for at, hdu in images.items() if word in (str(at), hdu.name.upper())]
    if wanted is not None and not found:
        listed = ", ".join(list(names.values())[:20])
        raise DesignError(f"There is no image in extension {show(wanted)}: try {listed}.")
    at = (found or list(images))[0]
    note = f"Of the file's {len(images)} images, this is extension {names[at]}."
    return images[at], (note,) * (wanted is None and len(images) > 1)


def read_frame(source: Any, hdu: str | int | None = None, plane: int | None = None) -> StarFrame:
    """The first image, or SCI. A cube gives its mean, or the middle one of its wavelengths."""
    if isinstance(source, str | os.PathLike):
        with opened(Path(source)) as hdus:
            chosen, notes = _extension(hdus, hdu)
            frame = _flattened(
                lambda place: chosen.section[(*place, slice(None), slice(None))],
                chosen.shape,
                _header(hdus, chosen),
                plane,
            )
        return frame._replace(notes=notes + frame.notes)
    try:
        cube = _numbers(source)
    except (TypeError, ValueError):
        raise DesignError("An image must be a FITS file's path, or an array of numbers.") from None
    return _flattened(cube.__getitem__, cube.shape, {}, plane)
