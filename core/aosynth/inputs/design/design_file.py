"""The design file: TOML, `format = 1`."""

import contextlib
import os
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from aosynth.design.design import (
    KNOWN,
    PIN_LETTERS,
    SECTIONS,
    SPECS,
    Design,
    Origin,
    Pin,
    with_origin,
)
from aosynth.design.keys import differences
from aosynth.design.schema.fields import Choice, File, Items, Text, show
from aosynth.design.schema.section import checked
from aosynth.design.study import Study, study_from
from aosynth.errors import DesignError
from aosynth.inputs.design.template import LETTER, PINS, TOP, written_into
from aosynth.inputs.links import LINK_KEYS
from aosynth.inputs.pasted import as_typed

FORMAT = 1
# Like `PINS`, these belong to the file but are no values of the design.
STUDY, WARNINGS = "study", "import_warnings"
_WARNINGS = Items("Warnings", "", item=Text("Warning", ""), count=(0, 10_000))
_LETTER = Choice("Letter", "", options=tuple(PIN_LETTERS))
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


def _by_name(entries: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Neither a key's case nor the spaces around it count."""
    values: dict[str, Any] = {}
    for written, value in entries:
        if (key := written.strip().lower()) in values:
            raise DesignError(f"{key} is given twice.", key)
        values[key] = value
    return values


def _flatten(tables: Mapping[str, Any]) -> dict[str, Any]:
    entries: list[tuple[str, Any]] = []
    for table, content in tables.items():
        is_section = table.lower() in SECTIONS
        if isinstance(content, Mapping) and (content or is_section):
            entries += ((f"{table}.{name}", value) for name, value in content.items())
        elif is_section:
            raise DesignError(f"{table} must be a table, [{table}], not {show(content)}.")
        else:
            entries.append((table, content))
    return _by_name(entries)


def _take(tables: dict[str, Any], name: str) -> Any:
    written = [key for key in tables if key.strip().lower() == name]
    return _by_name((key, tables.pop(key)) for key in written).get(name)


def _take_study(tables: dict[str, Any]) -> Any:
    table = _take(tables, STUDY)
    return _by_name(table.items()) if isinstance(table, Mapping) else table


def _linked_path(folder: Path, written: str) -> str:
    """A backslash parts folders, as on Windows, unless a file has it in its name."""
    literal = folder / written
    return str(literal if os.path.lexists(literal) else folder / written.replace("\\", "/"))


def _design_from(values: dict[str, Any], folder: Path, text: str = "", path: str = "") -> Design:
    notes = checked(WARNINGS, _WARNINGS, values.pop(WARNINGS, ()))
    for key, value in values.items():
        if isinstance(SPECS.get(key), File) and isinstance(value, str) and value:
            values[key] = _linked_path(folder, value)
    return Design(origin=Origin(toml=text, notes=notes, path=path)).with_values(values)


def _pins_from(tables: object, folder: Path) -> list[Pin]:
    if not isinstance(tables, list) or not all(isinstance(each, Mapping) for each in tables):
        raise DesignError(f"Each pin must be a table, [[{PINS}]], not {show(tables)}.")
    pins: list[Pin] = []
    for values in map(_flatten, tables):
        letter = checked(f"{PINS}.{LETTER}", _LETTER, values.pop(LETTER, ""))
        if letter in dict(pins):
            raise DesignError(f"Pin {letter} is given twice.")
        try:
            pins.append(Pin(letter, _design_from(values, folder)))
        except DesignError as error:
            raise DesignError(f"In pin {letter}: {error}") from None
    return pins


def _with_study_pins(pins: list[Pin], study: Study | None, design: Design) -> tuple[Pin, ...]:
    """A fault in `study.pins` does not keep the file from opening: the window tells of it."""
    try:
        designs = study.pinned(design) if study else []
    except DesignError:
        designs = []
    free = [letter for letter in PIN_LETTERS if letter not in dict(pins)]
    if len(designs) > len(free):
        raise DesignError(f"[[{PINS}]] and study.pins hold over {len(PIN_LETTERS)} pins in all.")
    return (*pins, *map(Pin, free, designs))


def _parse_as_typed(text: str) -> tuple[str, dict[str, Any]]:
    """Only text that is not valid as it stands is mended."""
    try:
        return text, parse_toml(text)
    except DesignError:
        return as_typed(text), parse_toml(as_typed(text))


def names_its_format(text: str) -> bool:
    """As every saved design does, and no other program's file."""
    try:
        return _take(parse_toml(text), "format") is not None
    except DesignError:
        return False


def from_toml(text: str, folder: Path, path: str = "") -> Design:
    """`folder` is where the relative paths in the text start, and `path` the file that holds it."""
    text, tables = _parse_as_typed(text)
    study_table, pin_tables = _take_study(tables), _take(tables, PINS)
    values = _flatten(tables)
    if not values:
        raise DesignError("The file holds no design: it has no keys.")
    if len(values) > 3 and not values.keys() & {"format", *(key for key in KNOWN if "." in key)}:
        raise DesignError(f"None of its {len(values)} keys is known. {FOREIGN}")
    _check_format(values.pop("format", FORMAT))
    study = None if study_table is None else study_from(study_table)
    design = _design_from(values, folder, text, path)
    pins = [] if pin_tables is None else _pins_from(pin_tables, folder)
    return with_origin(design, pins=_with_study_pins(pins, study, design))


def study_in_text(text: str) -> Study | None:
    table = _take_study(parse_toml(text))
    return None if table is None else study_from(table)


def study_in(design: Design) -> Study | None:
    """The study saved in the file that a design came from."""
    return study_in_text(design.origin.toml)


def _link(path: str, folder: Path | None) -> str:
    if folder is not None:
        with contextlib.suppress(ValueError):  # On Windows no relative path leads to another drive.
            path = os.path.relpath(path, folder)
    return Path(path).as_posix()


def _values(design: Design, keys: Iterable[str], folder: Path | None) -> dict[str, object]:
    values = {key: design.value(key) for key in keys}
    values |= {key: _link(values[key], folder) for key in LINK_KEYS if values.get(key)}
    return values | ({WARNINGS: design.origin.notes} if design.origin.notes else {})


def _tables(values: Mapping[str, object], study: Any) -> dict[str, dict[str, object]]:
    tables: dict[str, dict[str, object]] = {TOP: {"format": FORMAT}}
    for key, value in values.items():
        table, _, name = key.rpartition(".")
        tables.setdefault(table, {})[name] = value
    return tables if study is None else tables | {STUDY: study}


def _pin_table(pin: Pin, folder: Path | None) -> dict[str, object]:
    """Against the defaults, so that a later edit of the file's own design leaves the pin alone."""
    keys = ("name", *differences(pin.design, Design()))
    return {LETTER: pin.letter} | _values(pin.design, keys, folder)


def to_toml(
    design: Design,
    folder: Path | None = None,
    template: str | None = None,
    study: Study | None = None,
) -> str:
    """Every value and the origin's pins, written into `template` so as to keep its comments.

    Paths are relative to `folder`, or absolute without one. The template's study is kept; if
    another `study` is given, only its notes are.
    """
    template = design.origin.toml if template is None else template
    table, pins = _take_study(parse_toml(template)), design.origin.pins
    if table and table.get(PINS):  # These are changes to the design, which may itself have changed.
        given = study_from(table)
        now = _with_study_pins([], given, design)
        if now == pins and now:
            pins = ()
        elif now or _with_study_pins([], given, from_toml(template, Path())):
            del table[PINS]
    if study is not None:
        table = {"notes": ""} | (table or {})
        table |= {name: value for name, value in study if name not in ("notes", PINS)}
    tables = _tables(_values(design, SPECS, folder), table)
    return written_into(template, tables, [_pin_table(pin, folder) for pin in pins])


def portable_toml(design: Design) -> str:
    """For a file that is handed on: with no folder's name, and no comment that could hold one."""
    names = {key: Path(design.value(key)).name for key in LINK_KEYS}
    study = _take_study(parse_toml(design.origin.toml))
    if study and _with_study_pins([], study_from(study), design) != design.origin.pins:
        study.pop(PINS, None)  # As changes to this design, they would be other pins.
    return written_into("", _tables(_values(design, SPECS, None) | names, study), [])
