"""The error budget as a reader wants it: in the field's words, with aniso-servo by its parts."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from aosynth.budget import ROWS, SERVO_PARTS, TERMS, row_label
from aosynth.design.design import Design

# A part under this, in nm, would read 0.0.
_LEAST_PART = 0.05
_PAPERS_NAMES = {
    "high_frequency": "The turbulence too fine for the sensor: the paper's high-frequency error.",
    "aniso_servo": "The paper's aniso-servo error.",
    "aniso_servo:mirror": "What the sensor sees but the mirror cannot make, with the dispersion.",
    "aniso_servo:servo": "It is negative where the delay helps, as for a target downwind.",
}


class BudgetLine(NamedTuple):
    label: str
    nm: float
    """NaN for a term that is switched off, since 0 would pass for perfect."""

    @property
    def variance(self) -> float:
        return self.nm * abs(self.nm)


def row_of(key: str) -> str:
    """A line's key is its row, or `row:part`."""
    return key.partition(":")[0]


def explanation(key: str) -> str:
    """For a tooltip."""
    is_part = key.startswith("aniso_servo:")
    return (
        "A part of the paper's aniso-servo error. " * is_part + _PAPERS_NAMES.get(key, "")
    ).strip()


def geometry_label(design: Design) -> str:
    source, target = design.guide_star, complex(*design.science.position_arcsec)
    apart = any(abs(complex(*at) - target) > 1e-9 for at in source.constellation_arcsec)
    if apart and design.tomography.method == "mmse":
        return "Tomography"
    if source.is_laser:
        return "Cone + anisoplanatism" if apart else "Cone effect"
    return "Anisoplanatism"


def budget_lines(
    rows: Mapping[str, float], parts: Mapping[str, float], design: Design
) -> dict[str, BudgetLine]:
    """With each allocation by name. Their variances sum to that of the last, which is the total."""
    lines, corrects = {}, design.loop.corrects
    labels = SERVO_PARTS | {"geometry": geometry_label(design)}
    for row in sorted(ROWS, key=lambda row: row == "total"):
        if row in TERMS and row not in design.counted_terms:
            lines[row] = BudgetLine(row_label(row, corrects), math.nan)
        elif row == "aniso_servo" and corrects:
            lines |= {
                f"{row}:{part}": BudgetLine(labels[part], parts[part])
                for part in ("servo", "geometry", "mirror", "chromatic")
                if part == "servo" or abs(parts[part]) >= _LEAST_PART
            }
        elif row == "allocations":
            each = enumerate(design.allocations.named)
            lines |= {f"{row}:{at}": BudgetLine(*named) for at, named in each}
        elif rows[row] or row in (*TERMS, "total"):
            lines[row] = BudgetLine(row_label(row, corrects), rows[row])
    return lines


def lines_in(summary: Mapping[str, Mapping[str, float]], design: Design) -> dict[str, BudgetLine]:
    return budget_lines(summary["budget_nm"], summary["aniso_servo_parts_nm"], design)


def _either(labels: Iterable[str]) -> str:
    return " / ".join(dict.fromkeys(word for label in labels for word in label.split(" / ")))


def joint_labels(*budgets: Mapping[str, str]) -> dict[str, str]:
    """For several designs' lines side by side, from each one's labels."""
    order = sorted(ROWS, key=lambda row: row == "total")
    keys = dict.fromkeys(key for each in budgets for key in each)
    return {
        key: _either(each[key] for each in budgets if key in each)
        for key in sorted(keys, key=lambda key: order.index(row_of(key)))
    }
