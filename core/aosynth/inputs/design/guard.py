"""The one guard of every output: none may land on an input."""

from collections.abc import Iterable, Iterator

from aosynth.design.design import Design
from aosynth.errors import DesignError
from aosynth.inputs.files import check_writable, is_same_file
from aosynth.inputs.links import LINK_KEYS
from aosynth.paths import PathLike


def _inputs(design: Design, whose: str, as_design: bool) -> Iterator[tuple[str, str]]:
    """Each file, with what it is to the design."""
    for key in LINK_KEYS:
        yield design.value(key), f"{whose} links to it"
    yield design.origin.imported_from, f"{whose} came from it"
    if not as_design:
        yield design.origin.path, f"{whose} came from it"
    for letter, pinned in design.origin.pins:
        yield from _inputs(pinned, f"pin {letter}", as_design)


def check_output(
    path: PathLike,
    design: Design,
    others: Iterable[PathLike] = (),
    as_design: bool = False,
    inputs: Iterable[PathLike] = (),
) -> None:
    """Refuse a path that cannot be written, or that is an input of the design or of its pins.

    `others` are the same command's other outputs, and `inputs` its other inputs. Only a design may
    replace its own design file.
    """
    for file, role in _inputs(design, "the design", as_design):
        if file and is_same_file(path, file):
            raise DesignError(f"Cannot write {path}: it is one of the inputs, since {role}.")
    if any(is_same_file(path, other) for other in inputs):
        raise DesignError(f"Cannot write {path}: it is one of the inputs.")
    if any(is_same_file(path, other) for other in others):
        raise DesignError(f"Cannot write {path}: another output goes there.")
    check_writable(path)
