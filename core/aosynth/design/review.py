"""[allocations] and [requirements]: what a design is held to at a review."""

from dataclasses import replace
from typing import Annotated

from aosynth.design.schema.fields import Choice, Items, Number, Text
from aosynth.design.schema.section import Section
from aosynth.design.static import rms_field
from aosynth.errors import DesignError
from aosynth.figures import FIGURES

_MOST = (0, 1000)
_RMS = rms_field("Allocation", "Each has the extra error's spectrum.")
REQUIRABLE = tuple(name for name, spec in FIGURES.items() if spec.better)


class FigureName(Choice):
    @property
    def allowed(self) -> str:
        return "a figure of a sweep, such as strehl, total_nm or fwhm_mas"


def _listed(item: Text | Number | Choice) -> Items:
    own = replace(item, advanced=True)
    return Items(
        item.label, item.help, unit=item.unit, item=own, count=_MOST, advanced=True, newer=True
    )


class Allocations(Section):
    table = "allocations"
    title = "Allocations"

    names: Annotated[
        tuple[str, ...],
        _listed(
            Text("Allocation names", "Errors that the model does not compute. Empty numbers them.")
        ),
    ] = ()
    rms_nm: Annotated[tuple[float, ...], _listed(_RMS)] = ()

    @property
    def named(self) -> list[tuple[str, float]]:
        names = self.names or ("",) * len(self.rms_nm)
        each = enumerate(zip(names, self.rms_nm, strict=True), 1)
        return [(name if name.strip() else f"Allocation {at}", nm) for at, (name, nm) in each]

    def check(self) -> None:
        if self.names:
            _check_pair(self, "names", "rms_nm")


class Requirements(Section):
    table = "requirements"
    title = "Requirements"

    figures: Annotated[
        tuple[str, ...],
        _listed(
            FigureName("Required figures", "At the design's target and band.", options=REQUIRABLE)
        ),
    ] = ()
    values: Annotated[
        tuple[float, ...],
        _listed(
            Number(
                "Required value",
                "The least, for a figure that is better high. Otherwise the most.",
                limits=(-1e30, 1e30),
                usual=(0, 1),
            )
        ),
    ] = ()

    @property
    def bounds(self) -> list[tuple[str, float]]:
        return list(zip(self.figures, self.values, strict=True))

    def check(self) -> None:
        _check_pair(self, "figures", "values")
        for name, bound in self.bounds:
            if (quantity := FIGURES[name].quantity) and quantity.is_share and not 0 <= bound <= 1:
                raise DesignError(
                    f"The requirement on {name} is {bound:g}, but that figure lies from 0 to 1.",
                    "requirements.values",
                )


def _check_pair(section: Section, first: str, second: str) -> None:
    counts, table = [len(getattr(section, name)) for name in (first, second)], section.table
    if counts[0] != counts[1]:
        raise DesignError(
            f"{table}.{first} has {counts[0]} items and {table}.{second} has {counts[1]}: each "
            "needs one for each of the other's.",
            f"{table}.{second}",
        )


def is_met(figure: str, value: float | None, bound: float) -> bool:
    """A figure that does not apply meets nothing."""
    if value is None:
        return False
    return value >= bound if FIGURES[figure].better == "high" else value <= bound


def sense(figure: str) -> str:
    return "≥" if FIGURES[figure].better == "high" else "≤"
