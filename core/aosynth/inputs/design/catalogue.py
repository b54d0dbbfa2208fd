"""The presets and examples that ship with the program."""

import functools
from pathlib import Path

import aosynth_data
from aosynth.design.design import Design
from aosynth.inputs.design.design_file import from_toml
from aosynth.inputs.files import read_text

DATA = Path(aosynth_data.__file__).parent


@functools.cache
def _paths(folder: str) -> dict[str, Path]:
    return {path.stem: path for path in sorted((DATA / folder).glob("*.toml"))}


@functools.cache
def _read(path: Path) -> Design:
    return from_toml(read_text(path), path.parent)


def _designs(folder: str) -> dict[str, Design]:
    return {name: _read(path) for name, path in _paths(folder).items()}


def preset(name: str) -> Design | None:
    path = _paths("presets").get(name.lower())
    return _read(path) if path else None


def presets() -> dict[str, Design]:
    """The paper's example, then by size."""
    designs = _designs("presets")
    order = sorted(designs, key=lambda name: (name != "paper", designs[name].telescope.diameter_m))
    return {name: designs[name] for name in order}


def examples() -> dict[str, Design]:
    """Designs that each carry a study."""
    return _designs("examples")
