"""Read FITS files, with every fault turned into a message that names the file."""

import contextlib
import gzip
import io
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from aosynth.design.science import MAX_PIXELS
from aosynth.errors import DesignError
from aosynth.inputs.files import Readable, Snapshot, naming, read_start
from aosynth.paths import on_disk
from aosynth.units import Array

_SIGNATURE = b"SIMPLE  ="
_GZIP = b"\x1f\x8b"


class Image(NamedTuple):
    values: Array
    header: dict[str, Any]


def is_fits(path: Readable) -> bool:
    start = read_start(path, len(_SIGNATURE))
    named = {".fits", ".fit", ".fts"} & {suffix.lower() for suffix in Path(str(path)).suffixes}
    return start == _SIGNATURE or (start.startswith(_GZIP) and bool(named))


def _stream(path: Readable) -> Any:
    if not isinstance(path, Snapshot):
        return on_disk(path).open("rb")
    stream = io.BytesIO(path.content)
    return gzip.GzipFile(fileobj=stream) if path.content.startswith(_GZIP) else stream


@contextlib.contextmanager
def opened(path: Readable) -> Iterator[Any]:
    """The file's list of HDUs. All reading must happen inside the block."""
    from astropy.io import fits  # Slow to import, and seldom needed.

    if not is_fits(path):
        raise DesignError(f"{path} is not a FITS file: it does not start with a FITS header.")
    with naming(path), warnings.catch_warnings(), _stream(path) as stream:
        warnings.simplefilter("ignore")  # Real files bend the standard in harmless ways.
        try:
            yield fits.open(stream, memmap=False)
        except DesignError:
            raise
        except Exception as failure:  # astropy raises many kinds for a damaged file.
            raise DesignError(f"The FITS file is truncated or damaged ({failure}).") from None


def refuse_huge(hdu: Any) -> None:
    """By its header, before any of the data is read."""
    shape = getattr(hdu, "shape", None) or (
        hdu.header.get("NAXIS2", 0),
        hdu.header.get("NAXIS1", 0),
    )
    if math.prod(shape) > MAX_PIXELS**2:
        size = " × ".join(map(str, reversed(shape)))
        raise DesignError(f"The data is {size}: the limit is {MAX_PIXELS}² pixels.")


def cards_of(hdus: Any, hdu: Any) -> dict[str, Any]:
    """The extension's, over the primary header's. COMMENT holds all the comments, one to a line."""
    cards, comments = dict[str, Any](), list[str]()
    for card in (*hdus[0].header.cards, *hdu.header.cards):
        with contextlib.suppress(Exception):  # One broken card need not spoil the rest.
            cards[card.keyword] = card.value
            comments += [str(card.value)] * (card.keyword == "COMMENT")
    return cards | {"COMMENT": "\n".join(dict.fromkeys(comments))}


def _first_image(hdus: Any) -> Any:
    return next((hdu for hdu in hdus if hdu.is_image and hdu.shape and all(hdu.shape)), None)


def has_image(path: Readable) -> bool:
    with opened(path) as hdus:
        return _first_image(hdus) is not None


def read_image(path: Readable) -> Image:
    """The first image in the file, without any spare axes of length 1. It may hold NaN."""
    with opened(path) as hdus:
        if (hdu := _first_image(hdus)) is None:
            raise DesignError("The file holds no image.")
        refuse_huge(hdu)
        values = np.squeeze(np.array(hdu.data, float))
        if values.ndim != 2:
            size = " × ".join(map(str, reversed(hdu.shape)))
            raise DesignError(f"The image is {size}: it must be a single two-dimensional one.")
        if np.isinf(values).any() or np.isnan(values).all():
            raise DesignError("The image holds infinite values, or nothing but NaN.")
        if not np.nan_to_num(values).any():
            raise DesignError("The image is all zero.")
        return Image(values, cards_of(hdus, hdu))
