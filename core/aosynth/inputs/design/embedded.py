"""The copies of linked files that an export holds, and the design inside a FITS export."""

import hashlib
import os
import re
from collections.abc import Mapping
from pathlib import Path

import platformdirs

from aosynth.design.design import SPECS, Design
from aosynth.errors import DesignError
from aosynth.inputs import fits_files
from aosynth.inputs.design.design_file import from_toml
from aosynth.inputs.files import replacing
from aosynth.inputs.links import LINK_KEYS
from aosynth.paths import on_disk

DESIGN_EXTENSION = "DESIGN"


def link_extension(key: str) -> str:
    """With the table's name for a newer key: PSD_FILE would pass for one of the spectra."""
    return (key.replace(".", "_") if SPECS[key].newer else key.partition(".")[2]).upper()


def _unpacked(content: bytes, name: str) -> Path:
    # In a folder named by its content: nothing in the file chooses where it is written.
    folder = (
        platformdirs.user_data_path("aogui", False)
        / "linked"
        / hashlib.sha256(content).hexdigest()[:24]
    )
    path = folder / (re.sub(r"[^\w .+-]", "_", name).strip(". ")[-80:] or "file")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as failure:
        raise DesignError(f"Cannot unpack a linked file to {path}: {failure.strerror}.") from None
    with replacing(path) as draft:
        draft.write_bytes(content)
    return path


def with_copies(design: Design, copies: Mapping[str, bytes]) -> Design:
    """A linked file is its copy, unless the same is still there: beside the export, as a rule."""
    for key in LINK_KEYS:
        if design.value(key) and key in copies:
            content, linked = copies[key], on_disk(design.value(key))
            there = (
                linked.is_file()
                and os.access(linked, os.R_OK)
                and linked.stat().st_size == len(content)
            )
            if not (there and linked.read_bytes() == content):
                design = design.with_values({key: _unpacked(content, linked.name)})
    return design


def from_fits(path: Path) -> Design:
    with fits_files.opened(path) as hdus:
        if DESIGN_EXTENSION not in hdus:
            raise DesignError(
                "This FITS file holds no design: aogui did not write it, or it is cut short."
            )
        design = from_toml(hdus[DESIGN_EXTENSION].data.tobytes().decode(), path.parent)
        held = (key for key in LINK_KEYS if link_extension(key) in hdus)
        return with_copies(design, {key: hdus[link_extension(key)].data.tobytes() for key in held})
