"""Open whatever names a design."""

import os
from pathlib import Path

from aosynth.design.design import Design
from aosynth.errors import DesignError
from aosynth.inputs.catalogue import preset, presets
from aosynth.inputs.design_file import TIPTOP_SUFFIXES, from_toml
from aosynth.inputs.embedded import from_fits
from aosynth.inputs.files import PathLike, naming, read_text
from aosynth.inputs.fits_files import is_fits
from aosynth.inputs.pictures import from_picture, is_picture
from aosynth.inputs.tiptop import from_tiptop


def preset_named(source: PathLike) -> Design | None:
    """A file of the same name comes first."""
    found = preset(source) if isinstance(source, str) else None
    return None if found is None or Path(source).is_file() else found


def load(source: PathLike) -> Design:
    """A design from a design file, a TIPTOP file, a FITS, PNG or SVG export, or a preset's name.

    Files that it links to are read when it is evaluated.
    """
    if (found := preset_named(source)) is not None:
        return found
    path = Path(source)
    if not path.suffix and not os.path.lexists(path):
        raise DesignError(
            f"{source} is neither a file nor a preset. The presets are {', '.join(presets())}."
        )
    with naming(path):
        if is_fits(path):
            return from_fits(path)
        if is_picture(path):
            return from_picture(path)
        if path.suffix.lower() in TIPTOP_SUFFIXES:
            return from_tiptop(read_text(path), path)
        return from_toml(read_text(path), path.parent, os.path.realpath(path))
