"""What passes between the window and the worker. All of it is frozen."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from aosynth import Design
from aosynth.charts.shapes import Figure
from aosynth.design import keys
from aosynth.design.design import SPECS
from aosynth.design.study import Study
from aosynth.inputs.links import Resolved

Emit = Callable[[Any], None]
Pinned = tuple[tuple[str, Resolved], ...]


@dataclass(frozen=True)
class Request:
    """A call of a function in `aogui.state.jobs`. Equal requests give equal pieces."""

    job: str
    arguments: tuple[object, ...] = field(compare=False)
    key: object
    """All that the numbers depend on."""
    names: tuple[str, ...] = ()
    """The figures wanted, where the job offers a choice."""


def request(job: str, *arguments: object) -> Request:
    return Request(job, arguments, arguments)


def answer_request(resolved: Resolved, names: tuple[str, ...], pins: Pinned = ()) -> Request:
    origin = resolved.design.origin  # Equal designs may differ in their warnings.
    key = (resolved, origin.notes, origin.remarks, pins)
    return Request("answer", (resolved, names, pins), key, names)


def swept_keys(study: Study) -> set[str]:
    varied = (text.partition("=")[0] for text in (study.vary, study.second) if text)
    return {key for each in varied for key in keys.stored_members(each)}


def sweep_key(resolved: Resolved, study: Study) -> object:
    """Without what the sweep sets anyway, so that moving its marker does not start it again."""
    design = resolved.design
    swept = swept_keys(study)
    if design.dm.follows_wfs and "dm.follows_wfs" not in swept:
        swept.add("dm.pitch_m")
    values = tuple(design.value(key) for key in SPECS if "." in key and key not in swept)
    rules = (study.optimize_over, study.max_rate_hz, study.gain_margin) if study.optimize else None
    return values, resolved.files, study.vary, study.second, rules


def ghosts_of(study: Study, pins: Pinned) -> Pinned:
    """A map has none."""
    return () if study.map and study.second else pins


def sweep_request(resolved: Resolved, study: Study, pins: Pinned) -> Request:
    pins = ghosts_of(study, pins)
    return Request("sweep", (resolved, study, pins), (sweep_key(resolved, study), study, pins))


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


class Summarised(NamedTuple):
    design: Design
    summary: Mapping[str, Any]
    from_files: Mapping[str, Any]
    """The values that a linked file sets."""


@dataclass(frozen=True, kw_only=True)
class Answer(Piece):
    """Its `values` are those that a linked file sets, and its `remarks` say which pins failed."""

    design: Design
    summary: Mapping[str, Any]
    pinned: Mapping[str, Summarised]
