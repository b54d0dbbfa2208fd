"""What every table of a design file shares: checking, and messages that name the key."""

import contextlib
import difflib
import functools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from aosynth.design.schema.fields import Refused, Spec, show
from aosynth.errors import DesignError


def unknown_key(key: str, known: Iterable[str]) -> DesignError:
    leaf = key.rpartition(".")[2]

    def similarity(candidate: str) -> float:
        pairs = ((key, candidate), (leaf, candidate.rpartition(".")[2]))
        return sum(difflib.SequenceMatcher(None, *pair).ratio() for pair in pairs)

    return DesignError(f"Unknown key {show(key)}. Did you mean {max(known, key=similarity)}?", key)


@contextlib.contextmanager
def plain_errors(known_keys: Iterable[str]) -> Iterator[None]:
    """Turn pydantic's report into one `DesignError`."""
    try:
        yield
    except ValidationError as failure:
        first = failure.errors()[0]
        key = ".".join(map(str, first["loc"]))
        if isinstance(cause := first.get("ctx", {}).get("error"), DesignError):
            raise cause from None
        if first["type"] == "extra_forbidden":
            raise unknown_key(key, known_keys) from None
        raise DesignError(f"{key}: {first['msg']}.", key) from None


def checked(key: str, spec: Spec, value: object) -> Any:
    try:
        return spec.clean(value)
    except Refused as refusal:
        detail = f" ({refusal.args[0]})" if refusal.args else ""
        message = f"{key} = {show(value)} is not allowed{detail}: it must be {spec.allowed}."
        raise DesignError(message, key) from None


@functools.cache
def specs_of(model: type[BaseModel]) -> dict[str, Spec]:
    return {
        name: note
        for name, field in model.model_fields.items()
        for note in field.metadata
        if isinstance(note, Spec)
    }


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    table: ClassVar[str]
    title: ClassVar[str]

    @model_validator(mode="before")
    @classmethod
    def _check_each_value(cls, raw: object) -> dict[str, Any]:
        if not isinstance(raw, Mapping):
            raise DesignError(f"{cls.table} must be a table, [{cls.table}], not {show(raw)}.")
        specs = specs_of(cls)
        for name in raw:
            if name not in specs:
                raise unknown_key(f"{cls.table}.{name}", (f"{cls.table}.{n}" for n in specs))
        return {name: checked(f"{cls.table}.{name}", specs[name], raw[name]) for name in raw}

    def check(self) -> None:
        """Refuse values that are each allowed but do not fit together."""
