"""Save a design. No file is replaced until the new one has been read back as the same design."""

import contextlib
from pathlib import Path

from aosynth.design.design import Design, require_design, with_origin
from aosynth.design.keys import differences
from aosynth.design.study import Study
from aosynth.errors import DesignError
from aosynth.inputs.design.design_file import TIPTOP_SUFFIXES, from_toml, study_in, to_toml
from aosynth.inputs.design.guard import check_output
from aosynth.inputs.files import is_same_file, read_text, replacing
from aosynth.paths import PathLike, real_path


def check_design_output(path: PathLike, design: Design) -> None:
    check_output(path, design, as_design=True)
    if Path(path).suffix.lower() in (*TIPTOP_SUFFIXES, ".fits", ".png", ".svg"):
        raise DesignError(f"Cannot write {path}: a design is saved as TOML, so name it .toml.")


def _check_same(again: Design, design: Design, study: Study | None) -> None:
    changed = [*differences(again, design)]
    if again.origin.pins != design.origin.pins:
        changed.append("the pins")
    if again.origin.notes != design.origin.notes:
        changed.append("the import's warnings")
    if study is not None and not study.sweeps_as(study_in(again)):
        changed.append("the study")
    if changed:
        raise DesignError(f"It would change {', '.join(changed)}.")


def write_design(design: Design, path: PathLike, template: str, study: Study | None = None) -> str:
    """With the pins of its origin. Returns the text. See `to_toml` for `template` and `study`."""
    check_design_output(path, design)
    folder = Path(real_path(Path(path).parent))
    # A symbolic link to a file in another folder opens from either, so no relative path would do.
    has_one_folder = Path(real_path(path)).parent == folder
    with replacing(path) as draft:
        try:
            text = to_toml(design, folder if has_one_folder else None, template, study)
            draft.write_text(text, encoding="utf-8", newline="\n")
            _check_same(from_toml(read_text(draft), folder), design, study)
        except DesignError as error:
            cause = str(error).replace(str(draft), "It")
            raise DesignError(
                f"Cannot write {path}: it would not open again as this design. {cause}"
            ) from None
    return text


def save(design: Design, path: PathLike) -> None:
    """Write a design file, with the comments, study and pins of the one that the design came from.

    An older file at `path` stays whole until the new one is complete, and has been read back.
    """
    require_design(design)
    if design.origin.path and is_same_file(path, design.origin.path):
        with contextlib.suppress(DesignError):  # It may have gained comments or pins since.
            now = from_toml(read_text(Path(path)), Path(path).parent).origin
            design = with_origin(design, toml=now.toml, pins=now.pins)
    write_design(design, path, design.origin.toml)
