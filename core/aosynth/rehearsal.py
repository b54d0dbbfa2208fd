"""Compile every kernel, by computing every kind of design. Run this module to do that now.

The kinds come from the presets and from the design's own fields, so a new one joins unasked.
"""

import contextlib
from collections.abc import Iterator

from aosynth.charts.gallery import NAMES, Gallery
from aosynth.computation import Computation
from aosynth.design.design import SPECS, Design
from aosynth.design.keys import why_idle, with_companions
from aosynth.design.schema.fields import Choice, Switch
from aosynth.errors import DesignError
from aosynth.inputs.design.catalogue import presets
from aosynth.inputs.links import resolve
from aosynth.result import summary_of
from aosynth.runtime import kernel_store

# One of each family, the likeliest first. Each is tried with every option of every field.
_FAMILIES = ("general-4m", "keck-laser", "multi-conjugate-8m", "wide-field-8m")
_SMALL_IMAGE = {"science.pixels": 64}


def _changes(design: Design) -> Iterator[dict[str, object]]:
    for key, spec in SPECS.items():
        if isinstance(spec, Choice | Switch) and not why_idle(design, key):
            if isinstance(spec, Switch):
                yield {key: not design.value(key)}
            else:
                yield from (with_companions(design, key, option) for option in spec.options)


def _compute(design: Design, changes: dict[str, object], figures: tuple[str, ...] = ()) -> None:
    with contextlib.suppress(DesignError):  # Not every option goes with every design.
        gallery = Gallery(Computation(resolve(design.with_values(changes | _SMALL_IMAGE))))
        summary_of(gallery.work)
        for name in figures:
            _ = gallery[name]


def rehearse() -> None:
    designs = presets()
    for name in dict.fromkeys((*_FAMILIES, *designs)):
        _compute(designs[name], {}, NAMES if name in _FAMILIES else ())
    for name in _FAMILIES:
        for changes in _changes(designs[name]):
            _compute(designs[name], changes, ("layer-shares",))
    kernel_store.mark_finished()


if __name__ == "__main__":
    rehearse()
