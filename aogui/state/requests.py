"""What passes between the window and the worker. All of it is frozen."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from aogui.state.worker import Emit, Job
from aosynth import Design
from aosynth.charts.shapes import Figure

Pins = tuple[tuple[str, Design], ...]


@dataclass(frozen=True)
class Answer:
    design: Design
    summary: Mapping[str, Any]
    figures: Mapping[str, Figure]
    pinned: Mapping[str, Mapping[str, Any]]
    """The summary of each pinned design, by its letter."""


@dataclass(frozen=True)
class Piece:
    """A study as far as it has come."""

    design: Design
    figures: Mapping[str, Figure] = field(default_factory=dict)
    message: str = ""
    progress: float = 1.0
    values: Mapping[str, float] = field(default_factory=dict)
    swept: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()


def job(name: str, *arguments: object) -> Job:
    """A call of a function in `aogui.state.jobs`, which only the worker may import: it loads numba."""

    def run(emit: Emit) -> None:
        from aogui.state import jobs

        getattr(jobs, name)(emit, *arguments)

    return run
