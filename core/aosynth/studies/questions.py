"""How far can I go? What limits me? Is B better than A?"""

import contextlib
import itertools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from aosynth.design import keys
from aosynth.design.model import Design, require_design
from aosynth.design.study import Study, offered_range
from aosynth.errors import DesignError
from aosynth.pausing import give_way
from aosynth.result import Result
from aosynth.studies.figures import STANDARD_FIGURES, figures_of
from aosynth.studies.optimizer import GAIN, INTEGRATION, find_optimum


@dataclass(frozen=True)
class Limit:
    value: float | None
    """None if Strehl never crosses the level."""
    message: str


def _strehl(design: Design, key: str, value: float, rules: Study | None = None) -> float:
    """NaN where the design is unstable or invalid."""
    give_way()
    with contextlib.suppress(DesignError):
        changed = design.with_values(keys.spread({key: value}))
        if rules is not None and changed.loop.mode != "off":
            changed = find_optimum(changed, rules).design
        return Result(changed).strehl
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
    return limit_under(design, key, strehl, Study() if optimize else None)


def limit_under(design: Design, key: str, level: float, rules: Study | None) -> Limit:
    require_design(design)
    spec, name = keys.number_spec(key), keys.label(key).lower()
    if not 0 < level < 1:
        raise DesignError(f"A Strehl of {level:g} is not allowed: it must lie between 0 and 1.")
    if len(idle := keys.idle_warnings(design, [key])) == len(keys.members(key)):
        return Limit(None, f"There is no such limit: {idle[0]}")
    if rules is not None and key in (GAIN, INTEGRATION):
        rules = rules.changed(optimize_over="gain" if key == INTEGRATION else "integration")
    found: dict[float, float] = {}

    def at(value: float) -> float:
        if value not in found:
            found[value] = _strehl(design, key, value, rules)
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
            return Limit(
                crossings[0][0], f"Strehl falls under {level:g} with {name} {', or '.join(sides)}."
            )
    valid = {value: strehl for value, strehl in found.items() if not math.isnan(strehl)}
    if not valid:
        Result(design)  # Raises the reason.
    lowest, highest = min(valid.values(), default=0), max(valid.values(), default=0)
    extreme = (
        f"never falls under {lowest:.3f}" if lowest >= level else f"never passes {highest:.3f}"
    )
    span = f"from {text(min(valid, default=0))} to {text(max(valid, default=0))}"
    return Limit(None, f"There is no such limit: with {name} {span}, Strehl {extreme}.")


class Sensitivity(NamedTuple):
    key: str
    step: str
    down: float
    """The change in Strehl for a step down; NaN if that design is unstable or invalid."""
    up: float


# A step is a share of the value, or else an amount in the field's unit.
_STEPS = (
    ("guide_star.magnitude", 0.5, False),
    ("atmosphere.seeing_arcsec", 0.1, True),
    ("atmosphere.wind_scale", 0.2, True),
    ("telescope.zenith_deg", 10, False),
    (keys.BOTH_PITCHES, 0.1, True),
    ("loop.integration_ms", 0.2, True),
    ("loop.lag_ms", 0.2, True),
    ("loop.gain", 0.2, True),
    ("wfs.read_noise_e", 0.5, False),
    ("wfs.throughput", 0.2, True),
    ("wfs.electrons_per_s", 0.2, True),
    ("wfs.nea_arcsec", 0.2, True),
    ("science.offset_arcsec", 1, False),
    ("science.wavelength_um", 0.1, True),
)


def sensitivities(design: Design) -> list[Sensitivity]:
    """The change in Strehl for a stated step in each main parameter, largest first."""
    present = Result(design).strehl
    ranked = []
    for key, step, relative in _STEPS:
        values = {member: design.value(member) for member in keys.members(key)}
        if all(keys.why_idle(design, member) for member in values) or "auto" in values.values():
            continue
        changes = []
        for signed in (-step, step):
            give_way()
            moved = {k: v * (1 + signed) if relative else v + signed for k, v in values.items()}
            try:
                changes.append(Result(design.with_values(moved)).strehl - present)
            except DesignError:
                changes.append(math.nan)
        size = f"{step * 100:g} %" if relative else f"{step:g} {keys.number_spec(key).unit}"
        ranked.append(Sensitivity(key, size, *changes))
    return sorted(ranked, key=lambda entry: -np.nanmax([0, abs(entry.down), abs(entry.up)]))


class Comparison(NamedTuple):
    values: dict[str, tuple[Any, Any]]
    """The keys that differ, each with A's value and B's."""
    changes: dict[str, float]
    """Each figure of B less that of A."""


def compare(a: Design, b: Design) -> Comparison:
    before, after = (np.array(figures_of(Result(d), STANDARD_FIGURES)) for d in (a, b))
    changes = dict(zip(STANDARD_FIGURES, map(float, after - before), strict=True))
    return Comparison(keys.differences(a, b), changes)


def uncorrected(design: Design) -> Design:
    """The same telescope, sky and camera without AO. All else is reset, so that it caches well."""
    kept = {table: getattr(design, table) for table in ("telescope", "atmosphere", "science")}
    pitch = design.telescope.diameter_m / 8  # With the loop off, this only shapes the grid.
    return _BLANK.model_copy(update=kept).with_values(
        {"loop.mode": "off", "wfs.pitch_m": pitch, "dm.pitch_m": pitch, "science.offset_arcsec": 0}
    )


_BLANK = Design()
