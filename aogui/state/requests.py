"""What passes between the window and the worker. All of it is frozen."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVarTuple

from aosynth import Design
from aosynth.charts.shapes import Figure
from aosynth.inputs.links import Resolved

Arguments = TypeVarTuple("Arguments")
Emit = Callable[[Any], None]
Pinned = tuple[tuple[str, Resolved], ...]


@dataclass(frozen=True)
class Request:
    """A call of one of `aogui.state.jobs`. Equal requests give equal pieces."""

    job: Callable[..., None]
    arguments: tuple[object, ...] = field(compare=False)
    key: object
    """All that the numbers depend on."""
    names: tuple[str, ...] = ()
    """The figures wanted, where the job offers a choice."""

    def run(self, emit: Emit) -> None:
        self.job(emit, *self.arguments)

    def keyed(self, key: object, names: tuple[str, ...] = ()) -> "Request":
        """For a job whose numbers depend on more, or less, than its arguments' equality."""
        return replace(self, key=key, names=names)


def request(job: Callable[[Emit, *Arguments], None], *given: *Arguments) -> Request:
    """One whose numbers depend on all of its arguments."""
    return Request(job, given, given)


@dataclass(frozen=True)
class Piece:
    """A job's result as far as it has come. The last one is whole."""

    figures: Mapping[str, Figure] = field(default_factory=dict)
    message: str = ""
    progress: float = 1.0
    values: Mapping[str, Any] = field(default_factory=dict)
    """For `Design.with_values`."""
    swept: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    met: tuple[bool | None, ...] = ()
    """For each requirement. None for one that is not yet known."""


class Compiling(Piece):
    """No answer yet, since a kernel must be compiled first; only what can be drawn without."""


class Summarised(NamedTuple):
    design: Design
    summary: Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Answer(Piece):
    """Its `values` are those that a linked file sets, and its `remarks` say which pins failed."""

    design: Design
    summary: Mapping[str, Any]
    pinned: Mapping[str, Summarised]
