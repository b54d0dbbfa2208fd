"""The kinds of field. Each knows its label, unit, range and help, and checks a raw value."""

import json
import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from typing import Any

from aosynth.design.schema.conditions import AUTO as AUTO
from aosynth.design.schema.conditions import Condition
from aosynth.paths import real_path


class Refused(Exception):
    """A value is not allowed. The argument, if any, is the part of it at fault."""


def show(value: object) -> str:
    """A value as it would be typed, cut short for a message."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, int) and abs(value) >= 10**60:
        return "a huge number"
    if isinstance(value, str):
        text = json.dumps(value, ensure_ascii=False)
    elif isinstance(value, list | tuple):
        text = f"[{', '.join(map(show, value[:30]))}]"
    else:
        text = str(value)
    return text if len(text) <= 80 else text[:77] + "…"


@dataclass(frozen=True)
class Spec:
    label: str
    help: str
    _: KW_ONLY
    unit: str = ""
    advanced: bool = False
    needs: tuple[Condition, ...] = ()
    in_effect: Callable[[Any], object] | None = None
    """From the field's table: the value that counts, if another field may override this one."""
    newer: bool = False
    """Added since the first release, so it enters a design's code only when it is changed."""

    @property
    def allowed(self) -> str:
        raise NotImplementedError

    def clean(self, value: object) -> Any:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Number(Spec):
    """`limits` is what is accepted; `usual` is what a slider or a sweep offers."""

    limits: tuple[float, float]
    usual: tuple[float, float] | None = None
    log: bool = False
    whole: bool = False
    auto: bool = False
    infinite: bool = False

    @property
    def span(self) -> tuple[float, float]:
        return self.usual or self.limits

    @property
    def allowed(self) -> str:
        low, high = self.limits
        text = f"a {'whole ' * self.whole}number from {low:g} to {high:g} {self.unit}".strip()
        return text + ", or inf" * self.infinite + ', or "auto"' * self.auto

    def clean(self, value: object) -> Any:
        if isinstance(value, str):
            word = value.strip().lower()
            if self.auto and word == AUTO:
                return AUTO
            if word in ("inf", "infinity"):
                value = math.inf
        if isinstance(value, bool) or not isinstance(value, float | numbers.Real):
            raise Refused
        try:
            number = float(value)
        except OverflowError:
            raise Refused from None
        if self.infinite and number == math.inf:
            return number
        if not self.limits[0] <= number <= self.limits[1] or (self.whole and number % 1):
            raise Refused
        return int(number) if self.whole else number


@dataclass(frozen=True, kw_only=True)
class OneOrEach(Number):
    """One number for all, or a list with one for each."""

    most: int

    @property
    def item(self) -> Number:
        own = {each.name: getattr(self, each.name) for each in fields(Number)}
        return replace(Number(**own), auto=False)

    @property
    def allowed(self) -> str:
        return f"{super().allowed}, or a list of up to {self.most} numbers"

    def clean(self, value: object) -> Any:
        if not isinstance(value, Iterable) or isinstance(value, str):
            return super().clean(value)
        listed = Items(self.label, self.help, item=self.item, count=(1, self.most)).clean(value)
        return listed[0] if len(listed) == 1 else listed


@dataclass(frozen=True, kw_only=True)
class Choice(Spec):
    options: tuple[str, ...]
    captions: Mapping[str, str] = field(default_factory=dict)
    """How a menu words an option, where its name alone is not enough."""
    brings: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    """What the window sets along with an option, unless the user has chosen another number."""

    @property
    def allowed(self) -> str:
        return "one of " + ", ".join(self.options)

    def clean(self, value: object) -> str:
        for option in self.options:
            if isinstance(value, str) and value.strip().casefold() == option.casefold():
                return option
        raise Refused


@dataclass(frozen=True)
class Switch(Spec):
    @property
    def allowed(self) -> str:
        return "true or false"

    def clean(self, value: object) -> bool:
        word = str(value).lower()
        if word not in ("true", "false"):
            raise Refused
        return word == "true"


@dataclass(frozen=True)
class Text(Spec):
    @property
    def allowed(self) -> str:
        return "text"

    def clean(self, value: object) -> str:
        if not isinstance(value, str) or any("\ud800" <= letter <= "\udfff" for letter in value):
            raise Refused
        return str(value)


@dataclass(frozen=True, kw_only=True)
class File(Spec):
    """A linked file. In memory the path is absolute; "" is none."""

    patterns: str = "*.fits *.fit *.fts"

    @property
    def allowed(self) -> str:
        return 'a path, or "" for none'

    def clean(self, value: object) -> str:
        if not isinstance(value, str | os.PathLike) or "\0" in str(value):
            raise Refused
        return real_path(value) if value else ""


@dataclass(frozen=True, kw_only=True)
class Items(Spec):
    """A list, each of whose items is checked by `item`."""

    item: Spec
    count: tuple[int, int]

    @property
    def allowed(self) -> str:
        low, high = self.count
        length = str(low) if low == high else f"{low} to {high}"
        return f"a list of {length} items, each {self.item.allowed}"

    def clean(self, value: object) -> tuple[Any, ...]:
        if isinstance(value, str | numbers.Real) and not isinstance(self.item, Items):
            value = [value]
        if not isinstance(value, Iterable) or isinstance(value, Mapping | str):
            raise Refused
        items = list(value)
        if not self.count[0] <= len(items) <= self.count[1]:
            raise Refused(f"it has {len(items)} items")
        cleaned = []
        for position, item in enumerate(items, start=1):
            try:
                cleaned.append(self.item.clean(item))
            except Refused:
                raise Refused(f"item {position} is {show(item)}") from None
        return tuple(cleaned)
