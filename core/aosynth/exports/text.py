"""How a summary's figures are named and rounded, in the terminal, the window and the report."""

import math
from collections.abc import Mapping
from typing import Any

from aosynth.budget import OFF
from aosynth.design.budget_lines import lines_in
from aosynth.design.design import Design
from aosynth.design.wording import with_band
from aosynth.figures import FIGURES

Rows = list[tuple[str, str, str]]


def rounded(value: float | None, digits: int = 4) -> str:
    if value is None:
        return "–"
    if 10 ** (digits - 1) <= abs(value) < 1e7:
        return f"{value:.0f}"
    return f"{value:#.{digits}g}".rstrip(".") if value else "0"


def printable(text: str) -> str:
    """On one line, and without control characters that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def error_text(value: float) -> str:
    return OFF if math.isnan(value) else f"{value:.1f}"


def budget_rows(summary: Mapping[str, Any], design: Design) -> Rows:
    return [
        (label, error_text(nm), "" if math.isnan(nm) else "nm rms")
        for label, nm in lines_in(summary, design).values()
    ]


def figure_rows(summary: Mapping[str, Any], design: Design) -> Rows:
    return [
        (with_band(spec.label.format_map(summary), design), rounded(summary[name]), spec.unit)
        for name, spec in FIGURES.items()
        if summary.get(name) is not None
    ]
