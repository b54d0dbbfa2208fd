"""What a sweep will do: its checked grid, and the work for one point."""

import contextlib
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from aosynth.computation import Computation, check_links
from aosynth.design.alternatives import ALTERNATIVES, held_keys, stored_key
from aosynth.design.design import SPECS, Design, Origin
from aosynth.design.keys import idle_reasons, idle_warnings, members, override_warnings, spread
from aosynth.design.schema.fields import show
from aosynth.design.study import Study, checked_axis, refuse_too_many
from aosynth.errors import DesignError
from aosynth.figures import CONTRAST, FIGURES, STANDARD_FIGURES
from aosynth.inputs.links import Resolved
from aosynth.result import figures_of
from aosynth.runtime import pausing
from aosynth.runtime.blas import one_blas_thread
from aosynth.runtime.cache import lazy
from aosynth.studies.optimizer.study import find_optimum, free_keys


class SweepRow(NamedTuple):
    figures: list[float]
    note: str


def known_figures(names: Sequence[str]) -> tuple[str, ...]:
    if unknown := [name for name in names if name not in FIGURES]:
        raise DesignError(f"Unknown figure {show(unknown[0])}: choose from {', '.join(FIGURES)}.")
    return tuple(names)


class Plan:
    """A checked sweep. With `rules`, every point is optimised over what is not itself swept."""

    def __init__(
        self,
        resolved: Resolved,
        axes: Mapping[str, Iterable[Any]],
        figures: Sequence[str] = STANDARD_FIGURES,
        rules: Study | None = None,
    ) -> None:
        design = resolved.design
        if not (axes and isinstance(axes, Mapping)):
            raise DesignError("A sweep needs a dict of at least one key, with its values.")
        listed = {key: _listed(key, values) for key, values in axes.items()}
        self.shape = tuple(map(len, listed.values()))
        self.size = math.prod(self.shape)
        refuse_too_many(self.size)
        self.axes = {key: checked_axis(key, values) for key, values in listed.items()}
        swept = [member for key in axes for member in members(key)]
        for key in swept:
            design.value(key)
            if [*map(_identity, swept)].count(_identity(key)) > 1:
                raise DesignError(f"{key} is swept twice.", key)
        figures = known_figures(figures)
        self._file_notes = check_links(resolved)
        self.resolved, self.design, self.figures = resolved, design, tuple(figures)
        self.held = frozenset(held for key in swept for held in held_keys(key))
        self.rules, self.optimized = rules, self._optimized_keys(rules) if rules else ()
        self.columns = (*self.figures, *self.optimized)
        later_figures = (name for name in self.figures if FIGURES[name].since > 1)
        self.late = (*later_figures, *(key for key in self.optimized if SPECS[key].newer))
        """The columns that go last, so that a script finds the others where they always were."""
        self.early = (*self.axes, *(name for name in self.columns if name not in self.late), "note")

    def _optimized_keys(self, rules: Study) -> tuple[str, ...]:
        lasers = any(design.guide_star.is_laser for design in self._corners)
        tables = ["loop", *["tip_tilt"] * lasers]
        if not (free := rules.loop_keys(tables, self.held)):
            wanted = " and ".join(rules.loop_keys(tables))
            raise DesignError(f"Nothing is left to optimise: the sweep sets {wanted}.")
        return tuple(free)

    def values_at(self, index: int) -> dict[str, Any]:
        place = np.unravel_index(index, self.shape)
        return {key: axis[at] for (key, axis), at in zip(self.axes.items(), place, strict=True)}

    @lazy
    def _corners(self) -> list[Design]:
        """The valid designs at the ends of the ranges, and at each choice."""
        ends = [axis if len(axis) <= 5 else [axis[0], axis[-1]] for axis in self.axes.values()]
        designs = []
        for values in itertools.islice(itertools.product(*ends), 256):
            with contextlib.suppress(DesignError):
                point = spread(dict(zip(self.axes, values, strict=True)))
                designs.append(self.resolved.with_values(point).design)
        return designs or [self.design]

    @property
    def ever_corrects(self) -> bool:
        return any(design.loop.corrects for design in self._corners)

    def idle_warnings(self) -> list[str]:
        """For each swept key that has no effect anywhere in the sweep."""
        each = [idle_reasons(design, self.axes) for design in self._corners]
        everywhere = [key for key in each[0] if all(key in reasons for reasons in each)]
        profile = self.resolved.linked.profile
        return idle_warnings(self._corners[0], everywhere) + [
            f"{key} has no effect, because atmosphere.profile_file overrides it."
            for key in spread(self.axes)
            if profile and _identity(key) in profile.values
        ]

    def warnings(self) -> list[str]:
        origin = self.design.origin
        overrides = override_warnings(self._corners[0])
        return [
            *origin.notes,
            *origin.remarks,
            *overrides,
            *self._file_notes,
            *self.idle_warnings(),
        ]


def _identity(key: str) -> str:
    return key if key in ALTERNATIVES and ALTERNATIVES[key].reshapes else stored_key(key)


def _listed(key: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise DesignError(f"{key} needs a list of values to sweep, not {show(values)}.", key)
    if isinstance(values, Sequence | np.ndarray):
        refuse_too_many(len(values))
    limited = itertools.islice(values, 10**6 + 1)
    return [value.item() if isinstance(value, np.generic) else value for value in limited]


class Task(NamedTuple):
    """All that another process needs; it leaves out the axes, which may be long."""

    resolved: Resolved
    figures: tuple[str, ...]
    rules: Study | None
    optimized: tuple[str, ...]
    held: frozenset[str]

    @one_blas_thread
    def row(self, values: Mapping[str, Any]) -> SweepRow:
        pausing.give_way()
        try:
            point = self.resolved.with_values(spread(values))
            chosen: dict[str, float] = {}
            notes: list[str] = []
            if self.rules and free_keys(point.design, self.rules, self.held):
                best, chosen, notes = find_optimum(point, self.rules, self.held)
                point = point.with_design(best)
            work = Computation(point)
            found = figures_of(work, self.figures)
        except DesignError as error:
            return SweepRow([math.nan] * (len(self.figures) + len(self.optimized)), str(error))
        found += [chosen.get(key, math.nan) for key in self.optimized]
        if any(FIGURES[name].quantity == CONTRAST for name in self.figures):
            notes = [*notes, *work.contrast_caveats]
        return SweepRow(found, " ".join([*notes, *work.caveats]))


def task_of(plan: Plan) -> Task:
    bare = plan.design.model_copy(update={"origin": Origin()})
    return Task(
        plan.resolved.with_design(bare), plan.figures, plan.rules, plan.optimized, plan.held
    )
