"""Open whatever names a design."""

import os
from pathlib import Path

from aosynth.design.model import Design
from aosynth.errors import DesignError
from aosynth.inputs.catalogue import presets
from aosynth.inputs.design_file import from_toml
from aosynth.inputs.files import PathLike, naming, read_text


def is_preset(source: PathLike) -> bool:
    return isinstance(source, str) and not os.path.isfile(source) and source.lower() in presets()  # noqa: PTH113


def load(source: PathLike) -> Design:
    """A design from a design file or a preset's name."""
    if is_preset(source):
        return presets()[str(source).lower()]
    path = Path(source)
    if not path.suffix and not os.path.lexists(path):
        raise DesignError(
            f"{source} is neither a file nor a preset. The presets are {', '.join(presets())}."
        )
    with naming(path):
        return from_toml(read_text(path), path.parent)
