"""What a report is made of. It is composed in the worker, and painted in the window's thread."""

from dataclasses import dataclass
from typing import NamedTuple

from aogui.state.requests import Piece
from aosynth import Design
from aosynth.charts.shapes import Bars, Chart, Picture, Sheet
from aosynth.inputs.links import Resolved

# By the name that `--sections` takes, in the report's order.
TITLES = {
    "requirements": "Requirements",
    "budget": "Error budget",
    "psf": "The image",
    "contrast": "Contrast",
    "loops": "Control loops",
    "field": "Across the field",
    "coverage": "Sky coverage",
    "conditions": "Over the site's conditions",
    "sensitivities": "Sensitivities",
    "limits": "Limits",
    "sweep": "Sweep",
    "sizing": "Hardware",
    "pins": "Other designs",
    "inputs": "Inputs",
}


class Plots(NamedTuple):
    """One numbered figure. Its panels stand side by side."""

    caption: str
    panels: tuple[Chart | Picture | Bars, ...]


class Tabled(NamedTuple):
    caption: str
    sheet: Sheet


# Text is a paragraph.
Block = str | Plots | Tabled


@dataclass(frozen=True, kw_only=True)
class Report(Piece):
    resolved: Resolved
    description: str
    summary: Sheet
    sections: dict[str, list[Block]]
    """By title."""


def lacking(design: Design, has_pins: bool, has_conditions: bool) -> dict[str, str]:
    """The sections that would have nothing to say, with the reasons."""
    source = design.guide_star
    several = not source.is_laser and len(source.constellation_arcsec) > 1
    reasons = {
        "requirements": "The design has no requirements." * (not design.requirements.figures),
        "coverage": "It is for one natural star, or for lasers." * several,
        "conditions": "No table of conditions is given." * (not has_conditions),
        "pins": "No design is pinned." * (not has_pins),
    }
    if not design.loop.corrects:
        reasons |= dict.fromkeys(("loops", "coverage"), "The design corrects nothing.")
    return {name: why for name, why in reasons.items() if why}
