"""A TIPTOP file's values by key, and what was amiss in their names."""

import math
import re
from typing import Any

from aosynth.design.schema.fields import show
from aosynth.errors import DesignError
from aosynth.inputs.tiptop.syntax import Sections, plain_value
from aosynth.inputs.tiptop.vocabulary import KEYS, LEFT_IN_SAMPLES, SECTIONS, nearest, proper_name

_REQUIRED = object()
# A search for the nearest name is slow, and a file with more faults than this is of another kind.
_MOST_UNKNOWN, _LONGEST_NAME = 100, 80


def _items(written: object) -> list[Any]:
    listed = value if isinstance(value := plain_value(written), list) else [value]
    return [] if all(item is None or item == "" for item in listed) else listed


class Parameters:
    """Values by `section.Key`, in TIPTOP's spelling. It remembers which were asked for."""

    def __init__(self, sections: Sections) -> None:
        self.sections: set[str] = set()
        self.shortened: dict[str, int] = {}
        """The keys of which only the first of several values was taken, and their counts."""
        self._written: dict[str, object] = {}
        self._asked: set[str] = set()
        self._unknown: list[tuple[str, tuple[str, ...]]] = []
        self._miscased: list[str] = []
        for written, entries in sections:
            if (section := proper_name(written.strip())) not in SECTIONS:
                self._unknown.append((written, SECTIONS))
                continue
            if section != written:
                self._miscased.append(f"[{written}] as [{section}]")
            self.sections.add(section)
            for key, value in entries:
                self._enter(f"{section}.{key}", value)

    def _enter(self, written: str, value: object) -> None:
        if (key := proper_name(written)) is None:
            if written not in LEFT_IN_SAMPLES or _items(value) != LEFT_IN_SAMPLES[written]:
                self._unknown.append((written, KEYS))
            return
        if key in self._written:
            raise DesignError(f"{key} is given twice.")
        if isinstance(value, str) and re.fullmatch(r"[-+\d.e*/]*\d,\d[-+\d.e*/]*", value.strip()):
            raise DesignError(f"{key} = {value} is ambiguous: use a decimal point, or [brackets].")
        if key != written:
            self._miscased.append(f"{written} as {key}")
        self._written[key] = value

    def spelling_notes(self) -> list[str]:
        notes = []
        for written, known in self._unknown[:_MOST_UNKNOWN]:
            name, form = written[:_LONGEST_NAME], "[{}]" if known is SECTIONS else "{}"
            notes.append(
                f"TIPTOP does not know {form.format(name)}, so it is left out. The nearest that "
                f"it knows is {form.format(nearest(name, known))}."
            )
        if (more := len(self._unknown) - _MOST_UNKNOWN) > 0:
            notes.append(f"TIPTOP does not know {more} more of this file's names.")
        if self._miscased:
            notes.append(
                "TIPTOP minds capitals, and would ignore what is read here: "
                f"{', '.join(self._miscased)}."
            )
        return notes

    def peek(self, key: str) -> list[Any]:
        """Scalars and one-item lists mix freely; None and "" are no items."""
        return _items(self._written.get(key))

    def items(self, key: str) -> list[Any]:
        """As `peek`, and the key counts as used."""
        self._asked.add(key)
        return self.peek(key)

    def numbers(self, key: str, default: Any = _REQUIRED) -> list[float]:
        items = self.items(key)
        if not items and default is _REQUIRED:
            raise DesignError(f"{key} is missing.")
        return self._plain(key, items) or ([] if default is None else [default])

    def first_row(self, key: str) -> list[float]:
        """Of a list of lists, or else the list itself."""
        items = self.items(key)
        if not (items and isinstance(items[0], list)):
            return self._plain(key, items)
        if any(row != items[0] for row in items):
            self.shortened[key] = len(items)
        return self._plain(key, items[0])

    @staticmethod
    def _plain(key: str, items: list[Any]) -> list[float]:
        if not all(
            type(item) is float and (abs(item) < 1e30 or item == math.inf) for item in items
        ):
            raise DesignError(
                f"{key} = {show(items)} must be numbers, or short arithmetic with + - * / and **: "
                "other expressions are not run."
            )
        return items

    def number(self, key: str, default: Any = _REQUIRED) -> float:
        values = self.numbers(key, default)
        if len(set(values)) > 1:
            self.shortened[key] = len(values)
        return values[0]

    def positives(self, key: str, default: Any = _REQUIRED) -> list[float]:
        for value in (values := self.numbers(key, default)):
            if not 1e-30 < value < math.inf:
                raise DesignError(f"{key} = {value:g} must be above 0, and finite.")
        return values

    def positive(self, key: str, default: Any = _REQUIRED) -> float:
        self.positives(key, default)
        return self.number(key, default)

    def word(self, key: str, default: str = "") -> str:
        words = [str(item).strip() for item in self.items(key)] or [default]
        if len(set(words)) > 1:
            self.shortened[key] = len(words)
        return words[0]

    def is_on(self, key: str) -> bool:
        if (items := self.items(key)) not in ([], [True], [False]):
            raise DesignError(f"{key} = {show(items)} must be True or False.")
        return any(items)

    def unasked(self) -> list[str]:
        """Those that hold something."""
        return [key for key in self._written if key not in self._asked and self.peek(key)]

    def asked_but_empty(self) -> list[str]:
        return [key for key in self._written if key in self._asked and not self.peek(key)]
