"""Read TIPTOP's INI and YAML as plain values. TIPTOP runs them as code; this never does."""

import ast
import configparser
import re
import warnings
from dataclasses import dataclass, field
from typing import Any

from aosynth.design.schema.fields import show
from aosynth.errors import DesignError
from aosynth.inputs.pasted import as_typed

_REQUIRED = object()


def _literal(value: object, depth: int = 0) -> object:
    """Text that is not a literal stays text, and is refused where a number is needed."""
    if isinstance(value, str):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # A Windows path has "invalid escapes".
                return ast.literal_eval(value.strip())
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return value.strip()
    return (
        [_literal(item, depth + 1) for item in value]
        if isinstance(value, list) and depth < 2
        else value
    )


def _ini(text: str) -> dict[str, Any]:
    parser = configparser.ConfigParser(
        interpolation=None, inline_comment_prefixes=("#", ";"), default_section="\0"
    )
    parser.optionxform = str  # type: ignore[assignment, method-assign]
    try:
        parser.read_string(text, "the file")
    except configparser.Error as failure:
        raise DesignError(
            f"This is not a valid INI file: {' '.join(str(failure).split())}"
        ) from None
    return {section: dict(parser[section]) for section in parser.sections()}


def _yaml(text: str) -> dict[str, Any]:
    import yaml

    try:
        # A few nested aliases can expand to billions of items, and TIPTOP's files use none.
        if any(isinstance(token, yaml.AliasToken) for token in yaml.scan(text)):
            raise DesignError("YAML aliases are not supported: write the values out.")
        tree = yaml.safe_load(text)
    except DesignError:
        raise
    except (yaml.YAMLError, ValueError, RecursionError) as failure:
        raise DesignError(f"This is not valid YAML: {' '.join(str(failure).split())}") from None
    if not isinstance(tree, dict) or not all(isinstance(v, dict | None) for v in tree.values()):
        raise DesignError("This is not a TIPTOP file: it must be a mapping of sections.")
    return tree


@dataclass
class Translated:
    values: dict[str, object] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """What changes the result."""
    asides: list[str] = field(default_factory=list)
    """What does not, or hardly: only for the converted file's comments."""
    effective: set[str] = field(default_factory=set)
    """Of the keys that have no counterpart here, those that TIPTOP's result depends on."""
    wants_tilt_gain: bool = False


class Parameters:
    """Values by `section.Key`, in any case. It remembers which were never asked for."""

    def __init__(self, text: str, is_yaml: bool) -> None:
        sections = (_yaml if is_yaml else _ini)(as_typed(text))
        self.sections = {str(section).lower() for section in sections}
        self._entries: dict[str, tuple[str, object]] = {}
        for section, entries in sections.items():
            for key, value in (entries or {}).items():
                name = f"{section}.{key}"
                if name.lower() in self._entries:
                    raise DesignError(f"{name} is given twice.")
                if isinstance(value, str) and re.fullmatch(r"-?\d+,\d+(e-?\d+)?", value.strip()):
                    raise DesignError(
                        f"{name} = {value} is ambiguous: use a decimal point, or [brackets]."
                    )
                self._entries[name.lower()] = name, _literal(value)
        self.shortened: dict[str, int] = {}
        """The keys of which only the first of several values was taken, and their counts."""
        self._asked: set[str] = set()

    def items(self, key: str) -> list[Any]:
        """Scalars and one-item lists mix freely; None and "" are no items."""
        self._asked.add(key.lower())
        value = self._entries.get(key.lower(), ("", None))[1]
        listed = list(value) if isinstance(value, list | tuple) else [value]
        return [] if all(item is None or item == "" for item in listed) else listed

    def numbers(self, key: str, default: Any = _REQUIRED) -> list[float]:
        items: list[Any] = [_literal(item) for item in self.items(key)]  # They may be in quotes.
        if not items and default is _REQUIRED:
            raise DesignError(f"{key} is missing.")
        return self._plain(key, items) or ([] if default is None else [default])

    def first_row(self, key: str) -> list[float]:
        """Of a list of lists, or else the list itself."""
        items = self.items(key)
        return self._plain(
            key, list(items[0]) if items and isinstance(items[0], list | tuple) else items
        )

    @staticmethod
    def _plain(key: str, items: list[Any]) -> list[float]:
        if not all(
            type(item) in (int, float) and (abs(item) < 1e30 or item == float("inf"))
            for item in items
        ):
            raise DesignError(
                f"{key} = {show(items)} must be plain numbers: expressions are not run."
            )
        return [float(item) for item in items]

    def number(self, key: str, default: Any = _REQUIRED) -> float:
        values = self.numbers(key, default)
        if len(set(values)) > 1:
            self.shortened[key] = len(values)
        return values[0]

    def positive(self, key: str, default: Any = _REQUIRED) -> float:
        if not 1e-30 < (value := self.number(key, default)) < float("inf"):
            raise DesignError(f"{key} = {value:g} must be above 0, and finite.")
        return value

    def word(self, key: str, default: str = "") -> str:
        return str(next(iter(self.items(key)), default)).strip()

    def unasked(self) -> list[str]:
        """Those that hold something."""
        return [
            name
            for key, (name, _) in self._entries.items()
            if key not in self._asked and self.items(key)
        ]
