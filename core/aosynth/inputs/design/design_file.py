"""The design file: TOML, `format = 1`."""

import contextlib
import os
import tomllib
from collections.abc import Mapping, MutableMapping
from pathlib import Path
from typing import Any

import tomlkit

from aosynth.design.design import SECTIONS, SPECS, Design, Origin, require_design
from aosynth.design.schema.fields import File, show
from aosynth.design.study import Study, study_from
from aosynth.errors import DesignError
from aosynth.inputs.files import PathLike, read_text, write_text
from aosynth.inputs.pasted import as_typed

FORMAT = 1
# A table that belongs to the file but not to the design.
STUDY = "study"
FOREIGN = (
    "This is neither an aogui design nor a TIPTOP file. For another program's parameters, start "
    "from a preset and enter their values."
)
TIPTOP_SUFFIXES = (".ini", ".yml", ".yaml")


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as failure:
        last_line = f"line {len(text.splitlines())}, the end"
        cause = str(failure).replace("at end of document", f"at {last_line}")
        raise DesignError(f"This is not valid TOML: {cause}.") from None


def _check_format(version: object) -> None:
    if type(version) is not int or version < 1:
        raise DesignError(f"format = {show(version)} is not allowed: it must be {FORMAT}.")
    if version > FORMAT:
        raise DesignError(
            f"format = {version} is from a newer aogui; this one reads format {FORMAT}. "
            "Upgrade to open it."
        )


def _flatten(tables: Mapping[str, Any]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for table, content in tables.items():
        entries = {table: content}
        if isinstance(content, Mapping) and (content or table.lower() in SECTIONS):
            entries = {f"{table}.{name}": value for name, value in content.items()}
        elif table.lower() in SECTIONS:
            raise DesignError(f"{table} must be a table, [{table}], not {show(content)}.")
        for key, value in entries.items():
            if key.lower() in values:
                raise DesignError(f"{key.lower()} is given twice.", key.lower())
            values[key.lower()] = value
    return values


def from_toml(text: str, folder: Path, path: str = "") -> Design:
    """`folder` is where the relative paths in the text start, and `path` the file that holds it."""
    text = as_typed(text)
    tables = parse_toml(text)
    study = tables.pop(STUDY, None)
    values = _flatten(tables)
    if not values:
        raise DesignError("The file holds no design: it has no keys.")
    if len(values) > 3 and not values.keys() & {"format", *(key for key in SPECS if "." in key)}:
        raise DesignError(f"None of its {len(values)} keys is known. {FOREIGN}")
    _check_format(values.pop("format", FORMAT))
    if study is not None:
        study_from(study)
    for key, value in values.items():
        if isinstance(SPECS.get(key), File) and isinstance(value, str) and value:
            values[key] = str(folder / value.replace("\\", "/"))
    return Design(origin=Origin(toml=text, path=path)).with_values(values)


def study_in(design: Design) -> Study | None:
    """The study saved in the file that a design came from."""
    table = parse_toml(design.origin.toml).get(STUDY)
    return None if table is None else study_from(table)


def _plain(value: object) -> object:
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _link(path: str, folder: Path | None) -> str:
    if folder is not None:
        with contextlib.suppress(ValueError):  # On Windows no relative path leads to another drive.
            path = os.path.relpath(path, folder)
    return Path(path).as_posix()


def _spelling(table: Mapping[str, Any], name: str) -> str:
    return next((written for written in table if written.lower() == name), name)


def to_toml(design: Design, folder: Path | None = None, template: str | None = None) -> str:
    """Every value, written into `template` so as to keep its comments and layout.

    Paths are relative to `folder`, or absolute without one.
    """
    document = tomlkit.parse(design.origin.toml if template is None else template)
    for quoted in [name for name in document if "." in name]:  # It is rewritten in its table.
        del document[quoted]
    document[_spelling(document, "format")] = FORMAT
    for key, spec in SPECS.items():
        value = _plain(design.value(key))
        if isinstance(spec, File) and value:
            value = _link(str(value), folder)
        section, _, name = key.rpartition(".")
        table: MutableMapping[str, Any] = document
        if section:
            table = document.setdefault(_spelling(document, section), tomlkit.table())
        name = _spelling(table, name)
        if name not in table or table[name] != value:
            _assign(table, name, value)
    return tomlkit.dumps(document)


def portable_toml(design: Design) -> str:
    """For a file that is handed on: with no folder's name, and no comment that could hold one."""
    study = parse_toml(design.origin.toml).get(STUDY)
    document = tomlkit.parse(to_toml(design, template=""))
    for key, spec in SPECS.items():
        if isinstance(spec, File) and design.value(key):
            table, _, name = key.partition(".")
            _assign(document.setdefault(table, {}), name, Path(design.value(key)).name)
    for name, value in (study or {}).items():
        _assign(document.setdefault(STUDY, tomlkit.table()), name, value)
    return tomlkit.dumps(document)


def _assign(table: MutableMapping[str, Any], name: str, value: object) -> None:
    old = table.get(name)
    if isinstance(old, list) and isinstance(value, list):
        # Item by item, for the comments that a list of several lines may hold.
        while len(old) > len(value):
            old.pop()
        for at, item in enumerate(value):
            if at == len(old):
                old.append(item)
            elif old[at] != item:
                old[at] = item
    else:
        # tomlkit would write this control character as \e, which TOML 1.0 does not know.
        escaped = isinstance(value, str) and "\x1b" in value
        table[name] = tomlkit.value(_quoted(str(value))) if escaped else value


def _quoted(text: str) -> str:
    letters = (c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08x}" for c in text)
    return f'"{"".join(letters)}"'


def write_design(design: Design, path: PathLike, template: str, study: Study | None = None) -> str:
    """Returns the text. Any study in `template` is kept; with `study`, only its notes and pins."""
    target = Path(path)
    if target.suffix.lower() in (*TIPTOP_SUFFIXES, ".fits"):
        raise DesignError(f"Cannot write {path}: a design is saved as TOML, so name it .toml.")
    text = to_toml(design, Path(os.path.realpath(target.parent)), template)
    if study is not None:
        document = tomlkit.parse(text)
        table = document.setdefault(STUDY, tomlkit.table())
        for name, value in study.changed(notes=str(table.get("notes", ""))):
            if name != "pins":
                _assign(table, name, value)
        text = tomlkit.dumps(document)
        try:
            study.variations()
        except DesignError as error:  # The file would not open again.
            raise DesignError(f"Cannot write {path} with this study. {error}") from None
    write_text(target, text)
    return text


def save(design: Design, path: PathLike) -> None:
    """Write a design file, with the comments and the study of the one that the design came from.

    An older file at `path` stays whole until the new one is complete.
    """
    require_design(design)
    template, target = design.origin.toml, Path(path)
    if os.path.realpath(target) == design.origin.path:  # It may have gained comments since.
        with contextlib.suppress(DesignError):
            template = from_toml(read_text(target), target.parent).origin.toml
    write_design(design, path, template)
