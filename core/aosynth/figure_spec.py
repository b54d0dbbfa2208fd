"""How a figure is declared. `figures` declares them all."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeVar

if TYPE_CHECKING:
    from aosynth.computation import Computation

Value = TypeVar("Value")


class Quantity(NamedTuple):
    """What the Curves tab can plot: the figures that share one axis."""

    name: str
    """As `study.quantity` has it."""
    title: str
    axis_label: str
    lead: str = ""
    """The figure that is drawn first, and that a map shows, if it is not the first declared."""
    is_share: bool = False
    """Whether it lies between 0 and 1."""
    log: bool = False
    from_zero: bool = True
    by_term: bool = False
    """Whether each of its figures has the colour of a row of the budget."""


class Cost(IntEnum):
    QUICK = 0
    SLOW = 1
    """Left out of a map of the field."""
    ON_REQUEST = 2
    """Only a sweep that names it computes it."""
    STUDY = 3
    """It takes many evaluations."""


@dataclass(frozen=True)
class FigureSpec(Generic[Value]):
    read: Callable[[Computation], Value]
    """None if the figure is infinite, or does not apply."""
    label: str
    unit: str = ""
    _: KW_ONLY
    better: Literal["high", "low", None] = None
    since: int = 1
    """Figures came in numbered batches. A later one goes last, so that nothing moves in a file."""
    cost: Cost = Cost.QUICK
    card: tuple[str, str] | None = None
    """Its keyword and comment in a FITS header."""
    quantity: Quantity | None = None
    legend: str = ""
    """Its name beside the other curves of its quantity, if that is not its label."""
    row: str = ""
    """The row of the budget whose colour it has."""
    approximate: bool = False
    field_title: str = ""
    """If the Field tab can map it."""
    nested: tuple[str, str] | None = None
    """The object of the summary that holds it, and its key there."""
    in_aperture: bool = False
    """Whether it is for `science.aperture_mas`, which its label may then name."""
    stand_in: Callable[[Computation], Computation] | None = None
    """For a study: one design whose Strehl ratio is about this figure, and moves with it."""

    @property
    def title(self) -> str:
        """Its label for any design."""
        plain = self.label.replace("{aperture_mas:g} mas ", "")
        return f"Strehl with only {plain.lower()}" if self.row and not self.nested else plain

    def __get__(self, result: Any, _owner: type | None = None) -> Value:
        value: Value = self if result is None else result._read(self)  # type: ignore[assignment]
        return value
