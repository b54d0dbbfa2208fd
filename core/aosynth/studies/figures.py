"""A result's numbers by flat name, each computed only if asked for."""

import math
from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import partial
from operator import attrgetter

from aosynth.design.model import TERMS
from aosynth.result import IMAGE_FIGURES, SYSTEM_FIGURES, Budget, Result


def _energy(method: str, result: Result) -> float:
    return float(getattr(result, method)(result.design.science.aperture_mas))


def _alone(term: str, figure: str, result: Result) -> float | None:
    """As if this term were the only error. None if the design leaves it out."""
    return getattr(result.only(term), figure) if term in result.design.model.terms else None


_STANDARD: dict[str, Callable[[Result], float | None]] = {
    **{name: attrgetter(name) for name in IMAGE_FIGURES},
    **{n: partial(_energy, n) for n in ("encircled_energy", "ensquared_energy", "slit_energy")},
    **{f"{row.name}_nm": attrgetter(f"budget_nm.{row.name}") for row in fields(Budget)},
    **{name: attrgetter(name) for name in SYSTEM_FIGURES},
}
STANDARD_FIGURES = tuple(_STANDARD)
FIGURES: dict[str, Callable[[Result], float | None]] = {
    **_STANDARD,
    **{f"{term}_strehl": partial(_alone, term, "strehl") for term in TERMS},
    **{f"{term}_marechal": partial(_alone, term, "marechal_strehl") for term in TERMS},
}


def figures_of(result: Result, names: Iterable[str]) -> list[float]:
    """NaN for what is infinite or does not apply."""
    found = (FIGURES[name](result) for name in names)
    return [math.nan if value is None else value for value in found]
