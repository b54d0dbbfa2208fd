"""How far can I go? The value at which Strehl falls to a level."""

import contextlib
import itertools
import math
from dataclasses import dataclass

import numpy as np

from aosynth.computation import Computation
from aosynth.design import keys
from aosynth.design.alternatives import held_keys
from aosynth.design.design import Design
from aosynth.design.study import Study, offered_range
from aosynth.design.wording import with_band
from aosynth.errors import DesignError
from aosynth.inputs.links import Resolved, resolve
from aosynth.runtime.blas import one_blas_thread
from aosynth.runtime.pausing import give_way
from aosynth.studies.optimizer.study import find_optimum, free_keys


@dataclass(frozen=True)
class Limit:
    value: float | None
    """None if Strehl never crosses the level."""
    message: str


def _strehl(resolved: Resolved, key: str, value: float, rules: Study | None = None) -> float:
    """NaN where the design is unstable or invalid."""
    give_way()
    with contextlib.suppress(DesignError):
        changed = resolved.with_values(keys.spread({key: value}))
        if rules is not None and free_keys(changed.design, rules, held := held_keys(key)):
            changed = changed.with_design(find_optimum(changed, rules, held).design)
        return Computation(changed).strehl
    return math.nan


def _scans(design: Design, key: str) -> list[list[float]]:
    """The usual range; then, for when that holds no crossing, all that the field allows."""
    spec = keys.number_spec(key)
    low, high = offered_range(design, key)
    usual = (np.geomspace if spec.log else np.linspace)(low, high, 17)
    reach = np.geomspace(1e-3, 1, 9)
    below = (
        np.geomspace(spec.limits[0], low, 6) if spec.log else low + (spec.limits[0] - low) * reach
    )
    above = (
        np.geomspace(high, spec.limits[1], 6)
        if spec.log
        else high + (spec.limits[1] - high) * reach
    )
    present = design.value(keys.members(key)[0])
    known = [] if isinstance(present, str) or math.isinf(present) else [present]
    return [
        sorted({round(v) if spec.whole else float(f"{v:.12g}") for v in (*scan, *known)})
        for scan in (usual, (*usual, *below, *above))
    ]


def find_limit(design: Design, key: str, strehl: float, *, optimize: bool = False) -> Limit:
    """The value of `key` at which Strehl falls to `strehl`: the nearest, if there are several."""
    return limit_under(resolve(design), key, strehl, Study() if optimize else None)


@one_blas_thread
def limit_under(resolved: Resolved, key: str, level: float, rules: Study | None) -> Limit:
    design = resolved.design
    spec, name = keys.number_spec(key), keys.label(key).lower()
    if not 0 < level < 1:
        raise DesignError(f"A Strehl of {level:g} is not allowed: it must lie between 0 and 1.")
    if len(idle := keys.idle_warnings(design, [key])) == len(keys.members(key)):
        return Limit(None, f"There is no such limit: {idle[0]}")
    found: dict[float, float] = {}
    strehl_at = with_band("Strehl", design, keys.members(key))

    def at(value: float) -> float:
        if value not in found:
            found[value] = _strehl(resolved, key, value, rules)
        return found[value]

    def crossing(good: float, bad: float) -> float | None:
        for _ in range(16):
            middle = round((good + bad) / 2) if spec.whole else (good + bad) / 2
            good, bad = (middle, bad) if at(middle) >= level else (good, middle)
        # Strehl may stay above the level right up to where the design becomes invalid.
        return None if math.isnan(at(bad)) else good

    def text(value: float) -> str:
        return f"{value:.4g} {spec.unit}".strip()

    for scan in _scans(design, key):
        crossings = [
            (value, at(low) >= level)
            for low, high in itertools.pairwise(scan)
            if (at(low) >= level) != (at(high) >= level)
            and (value := crossing(*((low, high) if at(low) >= level else (high, low)))) is not None
        ]
        if crossings:
            present = design.value(keys.members(key)[0])
            present = min(present, scan[-1]) if not isinstance(present, str) else scan[0]
            crossings.sort(key=lambda entry: abs(entry[0] - present))
            sides = [f"{'above' if falls else 'below'} {text(at)}" for at, falls in crossings]
            where = f"with {name} {', or '.join(sides)}"
            return Limit(crossings[0][0], f"{strehl_at} falls under {level:g} {where}.")
    valid = {value: strehl for value, strehl in found.items() if not math.isnan(strehl)}
    if not valid:
        Computation(resolved)  # Raises the reason.
    lowest, highest = min(valid.values(), default=0), max(valid.values(), default=0)
    extreme = (
        f"never falls under {lowest:.3f}" if lowest >= level else f"never passes {highest:.3f}"
    )
    span = f"from {text(min(valid, default=0))} to {text(max(valid, default=0))}"
    return Limit(None, f"There is no such limit: with {name} {span}, {strehl_at} {extreme}.")
