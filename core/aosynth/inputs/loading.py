"""Open whatever names a design."""

import os
import re
from pathlib import Path

from aosynth.design.design import SPECS, Design, with_origin
from aosynth.errors import DesignError
from aosynth.inputs.design.catalogue import preset, presets
from aosynth.inputs.design.design_file import FOREIGN, TIPTOP_SUFFIXES, from_toml, names_its_format
from aosynth.inputs.design.embedded import from_fits
from aosynth.inputs.design.pictures import from_picture, is_picture
from aosynth.inputs.files import naming, read_text
from aosynth.inputs.fits_files import is_fits
from aosynth.inputs.tiptop.conversion import from_tiptop
from aosynth.paths import PathLike, real_path


def preset_named(source: PathLike) -> Design | None:
    """A file of the same name comes first."""
    found = preset(source) if isinstance(source, str) else None
    return None if found is None or Path(source).is_file() else found


def _imported(design: Design, path: Path) -> Design:
    return with_origin(design, imported_from=real_path(path))


def _from_text(text: str, path: Path) -> Design:
    """By what it holds, since people rename files; and by its suffix where that leaves a doubt."""
    suffix = path.suffix.lower()
    theirs = re.search(
        r"(?im)^\W*(TelescopeDiameter\s*[=:]|sources_(HO|science)\b|sensor_HO\b)", text
    )
    like_tiptop = theirs or (suffix in TIPTOP_SUFFIXES and "TelescopeDiameter" in text)
    if suffix != ".toml" and like_tiptop and not names_its_format(text):
        return _imported(from_tiptop(text, path), path)
    try:
        return from_toml(text, path.parent, real_path(path))
    except DesignError:
        names = "|".join(key.partition(".")[2] for key in SPECS if "_" in key.partition(".")[2])
        if suffix == ".toml" or re.search(rf"(?im)^\s*format\s*=|\b({names})\s*=", text):
            raise
        raise DesignError(FOREIGN) from None


def load(source: PathLike) -> Design:
    """Only reading: it computes nothing, so the window's own thread may call it."""
    if (found := preset_named(source)) is not None:
        return found
    path = Path(source)
    if not path.suffix and not os.path.lexists(path):
        raise DesignError(
            f"{source} is neither a file nor a preset. The presets are {', '.join(presets())}."
        )
    with naming(path):
        if is_fits(path):
            return _imported(from_fits(path), path)
        if is_picture(path):
            return _imported(from_picture(path), path)
        return _from_text(read_text(path), path)
