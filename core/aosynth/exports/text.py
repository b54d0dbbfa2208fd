"""How a summary's figures are named and rounded, in the terminal, the window and the report."""

import math
from collections.abc import Mapping
from typing import Any

from aosynth.budget import OFF, row_label, shown_rows
from aosynth.design.design import Design
from aosynth.design.schema.fields import show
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
        (
            row_label(row, design.loop.corrects),
            error_text(value),
            "" if math.isnan(value) else "nm rms",
        )
        for row, value in shown_rows(summary["budget_nm"], design.counted_terms).items()
    ]


def figure_rows(summary: Mapping[str, Any]) -> Rows:
    return [
        (spec.label.format_map(summary), rounded(summary[name]), spec.unit)
        for name, spec in FIGURES.items()
        if summary.get(name) is not None
    ]


def as_text(value: object) -> str:
    """For a box: lists without their outer brackets, and text without quotes."""
    if isinstance(value, tuple | list):
        return ", ".join(
            f"[{as_text(v)}]" if isinstance(v, tuple | list) else as_text(v) for v in value
        )
    if isinstance(value, float):
        return f"{value:.6g}"
    return value if isinstance(value, str) else show(value)
