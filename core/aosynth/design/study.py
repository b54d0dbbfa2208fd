"""A study as data: what to vary and what to plot. It can be saved beside a design."""

import math
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from aosynth.design.design import Design, spec_of
from aosynth.design.keys import members, number_spec, parse_assignments, parse_value
from aosynth.design.review import REQUIRABLE, FigureName
from aosynth.design.schema.fields import Choice, File, Items, Number, Switch, Text, show
from aosynth.design.schema.section import Section, checked, plain_errors, specs_of
from aosynth.errors import DesignError
from aosynth.figure_spec import Cost
from aosynth.figures import CONTRAST, FIGURES, QUANTITIES

MAX_POINTS = 10**6
VIEWS = (
    "curves",
    "overview",
    "spectra",
    "loop",
    "field",
    "mirror",
    "image",
    "coverage",
    "live",
    "budget",
    "exposure",
)


def brightness_key(design: Design) -> str:
    """The magnitude of the natural star that the design depends on."""
    return "tip_tilt.magnitude" if design.guide_star.is_laser else "guide_star.magnitude"


class BadRange(DesignError):
    """It quotes the range as the command line has it; the window has a box for each part."""

    def __init__(self, message: str, key: str | None = None, in_window: str = "") -> None:
        super().__init__(message, key)
        self.in_window = in_window


def refuse_too_many(points: int) -> None:
    if points > MAX_POINTS:
        raise DesignError(f"This sweep has {points:,} points: the limit is {MAX_POINTS:,}.")


@dataclass(frozen=True)
class Variation:
    """One axis of a sweep, written `KEY=FROM:TO:COUNT[:log]` or `KEY=A,B,C`."""

    key: str
    values: Sequence[Any]
    log: bool = False
    is_range: bool = False


def range_text(key: str, low: float, high: float, count: int, log: bool) -> str:
    # A box would cut a digit off 100000000.
    first, last = (f"{end:g}" if float(f"{end:g}") == end else f"{end:.10g}" for end in (low, high))
    return f"{key}={first}:{last}:{count}" + ":log" * log


def offered_range(design: Design, key: str) -> tuple[float, float]:
    """The field's usual range, stretched to hold the present value."""
    low, high = number_spec(key).span
    value = design.value(members(key)[0])
    if isinstance(value, str) or math.isinf(value):
        return low, high
    return min(low, value), max(high, value)


def parse_variation(text: str) -> Variation:
    key, equals, values = (part.strip() for part in text.partition("="))
    malformed = BadRange(
        f"{show(text)} must be KEY=FROM:TO:COUNT, KEY=FROM:TO:COUNT:log or KEY=A,B,C.",
        in_window=f"The range of {key} needs one number in each of “from”, “to” and “points”.",
    )
    if not equals:
        raise malformed
    for member in members(key):
        spec_of(member)
    if ":" not in values:
        return Variation(key, [parse_value(key, v) for v in values.split(",") if v.strip()])
    spec = number_spec(key)
    first, last, *rest = values.split(":")
    log = rest[1:] == ["log"]
    try:
        low, high, (count,) = float(first), float(last), map(float, rest[:1] if log else rest)
    except ValueError:
        raise malformed from None
    if not (math.isfinite(high - low) and count.is_integer()):
        raise BadRange(
            f"The range {show(text)} needs finite ends and a whole count.",
            key,
            f"The range of {key} needs finite ends, and a whole number of points.",
        )
    if count < 1 or (low == high and count > 1):
        raise BadRange(
            f"The range {show(text)} is empty: it needs two different ends and a count above 0.",
            key,
            f"The range of {key} is empty: “from” and “to” must differ, with one point or more.",
        )
    refuse_too_many(int(count))
    if log and (min(low, high) <= 0 <= max(low, high)):
        raise BadRange(
            f"The log range {show(text)} must not touch or cross zero.",
            key,
            f"With “log” ticked, the range of {key} must not touch or cross zero.",
        )
    points = (np.geomspace if log else np.linspace)(low, high, int(count))
    if spec.whole:
        return Variation(key, list(dict.fromkeys(map(round, points))), log, is_range=True)
    return Variation(key, [float(f"{point:.12g}") for point in points], log, is_range=True)


TOTAL_ERROR = "total_nm"


class Study(Section):
    table = "study"
    title = "Study"

    notes: Annotated[str, Text("Notes", "What to notice; shown above the plots.")] = ""
    view: Annotated[str, Choice("View", "What the window shows first.", options=VIEWS)] = "curves"
    quantity: Annotated[str, Choice("Plot", "What is plotted.", options=tuple(QUANTITIES))] = (
        "strehl"
    )
    vary: Annotated[
        str, Text("Against", "The first parameter, as `KEY=FROM:TO:COUNT[:log]` or `KEY=A,B,C`.")
    ] = "guide_star.magnitude=2:18:65"
    second: Annotated[
        str, Text("And", "An optional second parameter: a range, or `KEY=A,B,C`.")
    ] = ""
    map: Annotated[bool, Switch("Map", "A map with contours, instead of a family of curves.")] = (
        False
    )
    optimize: Annotated[
        bool, Switch("Optimise each point", "Find the best loop at every point.")
    ] = False
    optimize_over: Annotated[
        str,
        Choice(
            "Optimise", "What the optimiser may change.", options=("both", "integration", "gain")
        ),
    ] = "both"
    optimize_for: Annotated[
        str,
        FigureName(
            "Optimise for",
            "The figure that the optimiser makes best.",
            options=tuple(name for name in REQUIRABLE if FIGURES[name].cost < Cost.STUDY),
        ),
    ] = TOTAL_ERROR
    max_rate_hz: Annotated[
        float,
        Number("Highest frame rate", "The optimiser goes no faster.", unit="Hz", limits=(1, 1e6)),
    ] = 1e4
    gain_margin: Annotated[
        float,
        Number(
            "Highest gain",
            "The optimiser's highest gain, as a share of the largest stable one.",
            unit="× limit",
            limits=(0.01, 0.99),
        ),
    ] = 0.9

    pins: Annotated[
        tuple[tuple[str, ...], ...],
        Items(
            "Pins",
            "A short way to write pins: each is this design with a list of `KEY=VALUE` changes.",
            item=Items("Pin", "", item=Text("Change", ""), count=(1, 100)),
            count=(0, 4),
        ),
    ] = ()

    def loop_keys(self, tables: Iterable[str], held: Container[str] = ()) -> list[str]:
        """Those of some loops that the optimiser may change."""
        names = {"integration": "integration_ms", "gain": "gain"}
        free = [name for word, name in names.items() if self.optimize_over in (word, "both")]
        return [key for table in tables for name in free if (key := f"{table}.{name}") not in held]

    @property
    def is_against_separation(self) -> bool:
        """A family of contrast curves, which has no use for the first parameter."""
        return self.quantity == CONTRAST.name and bool(self.second) and not self.map

    def pinned(self, design: Design) -> list[Design]:
        each = [parse_assignments(changes) for changes in self.pins]
        if files := [key for values in each for key in values if isinstance(spec_of(key), File)]:
            raise DesignError(f"study.pins cannot link another file, as {files[0]} would.")
        return [design.with_values(values) for values in each]

    def variations(self) -> list[Variation]:
        found = [parse_variation(text) for text in (self.vary, self.second) if text]
        if not self.vary or not found[0].values:
            raise BadRange(
                f"study.vary = {show(self.vary)} must be KEY=FROM:TO:COUNT[:log] or KEY=A,B,C.",
                in_window="The list of values is empty.",
            )
        return found

    def sweeps_as(self, other: "Study | None") -> bool:
        """Whether the two agree in all that the window's controls set."""
        aside = {"notes", "view", "pins"}
        return other is not None and all(
            value == getattr(other, name) for name, value in self if name not in aside
        )

    def for_figure(self, figure: object) -> "Study":
        return self.changed(optimize_for=checked("figure", specs_of(Study)["optimize_for"], figure))

    def changed(self, **values: object) -> "Study":
        return study_from(dict(self) | values, check_ranges=False)


def study_from(table: object, check_ranges: bool = True) -> Study:
    with plain_errors(f"study.{name}" for name in Study.model_fields):
        study = Study.model_validate(table)
    if check_ranges:
        study.variations()
    return study


def checked_axis(key: str, values: Sequence[Any]) -> list[Any]:
    """Refuse values of the wrong kind. A number out of range is a gap in the sweep instead."""
    if not len(values):
        raise DesignError(f"There are no values to sweep {key} over.", key)
    for member in members(key):
        spec = spec_of(member)
        if not isinstance(spec, Choice | Switch):
            number_spec(member)
        for value in values:
            if not isinstance(spec, Number) or type(value) not in (int, float):
                checked(member, spec, value)
    return list(values)
