"""A result's numbers by flat name, each computed only if asked for."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from operator import attrgetter

from aosynth.budget import NEWER_ROWS, ROWS, TERMS
from aosynth.computation import Computation
from aosynth.result import IMAGE_FIGURES, NEWER_FIGURES, SYSTEM_FIGURES, Result


def _public(name: str) -> Callable[[Computation], float | None]:
    read = attrgetter(name)
    return lambda work: read(Result(work))


def _energy(method: str, work: Computation) -> float:
    return float(getattr(Result(work), method)(work.design.science.aperture_mas))


def _alone(term: str, figure: str, work: Computation) -> float | None:
    """As if this term were the only error. None if the design leaves it out."""
    return _public(figure)(work.only(term)) if term in work.design.model.terms else None


_STANDARD: dict[str, Callable[[Computation], float | None]] = {
    **{name: _public(name) for name in IMAGE_FIGURES},
    **{n: partial(_energy, n) for n in ("encircled_energy", "ensquared_energy", "slit_energy")},
    **{f"{row}_nm": _public(f"budget_nm.{row}") for row in ROWS if row not in NEWER_ROWS},
    **{name: _public(name) for name in SYSTEM_FIGURES},
}
# These columns follow all the first release's, in the order of their arrival.
_RELEASED_ORDER = ("vibration_nm", "optical_gain")
_NEWER = {
    **{f"{row}_nm": f"budget_nm.{row}" for row in NEWER_ROWS},
    **{n: n for n in NEWER_FIGURES},
}
_STANDARD |= {name: _public(_NEWER[name]) for name in dict.fromkeys((*_RELEASED_ORDER, *_NEWER))}
STANDARD_FIGURES = tuple(_STANDARD)


def is_newer(column: str) -> bool:
    return column in _NEWER


FIGURES: dict[str, Callable[[Computation], float | None]] = {
    **_STANDARD,
    **{f"{term}_strehl": partial(_alone, term, "strehl") for term in TERMS},
    **{f"{term}_marechal": partial(_alone, term, "marechal_strehl") for term in TERMS},
}


def figures_of(work: Computation, names: Iterable[str]) -> list[float]:
    """NaN for what is infinite or does not apply."""
    found = (FIGURES[name](work) for name in names)
    return [math.nan if value is None else value for value in found]
