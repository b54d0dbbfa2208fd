"""A result's numbers by flat name, each computed only if asked for."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from operator import attrgetter

import numpy as np

from aosynth.budget import NEWER_ROWS, ROWS, SERVO_PARTS, TERMS
from aosynth.computation import Computation
from aosynth.design.study import CONTRASTS
from aosynth.result import IMAGE_FIGURES, NEWER_FIGURES, SYSTEM_FIGURES, Result


def _public(name: str) -> Callable[[Computation], float | None]:
    read = attrgetter(name)
    return lambda work: read(Result(work))


def _energy(method: str, work: Computation) -> float:
    return float(getattr(Result(work), method)(work.design.science.aperture_mas))


def _alone(term: str, figure: str, work: Computation) -> float | None:
    """As if this term were the only error. None if the design leaves it out."""
    return _public(figure)(work.only(term)) if term in work.design.model.terms else None


def _part(part: str, work: Computation) -> float:
    return work.servo_parts_nm[part]


def _contrast(resolutions: int, work: Computation) -> float:
    radii, _, contrast = work.near_the_core.radial_profile
    # Between rings, in the logarithm: the halo falls as a power.
    logs = np.log(np.maximum(contrast[1:], 1e-30))
    at = resolutions * work.resolution_mas
    found = math.exp(np.interp(at, radii[1:], logs, left=math.nan, right=math.nan))
    return 0.0 if found < 1e-20 else found


_PARTS = {f"aniso_servo_{part}_nm": partial(_part, part) for part in SERVO_PARTS}
_STANDARD: dict[str, Callable[[Computation], float | None]] = {
    **{name: _public(name) for name in IMAGE_FIGURES},
    **{n: partial(_energy, n) for n in ("encircled_energy", "ensquared_energy", "slit_energy")},
    **{f"{row}_nm": _public(f"budget_nm.{row}") for row in ROWS if row not in NEWER_ROWS},
    **{name: _public(name) for name in SYSTEM_FIGURES},
}
# These columns follow all the first release's, in the order of their arrival.
_RELEASED_ORDER = (
    *("vibration_nm", "optical_gain", "bandwidth_hz", "phase_margin_deg"),
    *_PARTS,
    *("tip_tilt_nm", "tip_tilt_mas", "tip_tilt_noise_mas"),
)
_NEWER: dict[str, Callable[[Computation], float | None]] = {
    **{f"{row}_nm": _public(f"budget_nm.{row}") for row in NEWER_ROWS},
    **{name: _public(name) for name in NEWER_FIGURES},
    **_PARTS,
}
_STANDARD |= {name: _NEWER[name] for name in dict.fromkeys((*_RELEASED_ORDER, *_NEWER))}
STANDARD_FIGURES = tuple(_STANDARD)
# Off axis, the parts of aniso-servo take another sum over the layers.
QUICK_FIGURES = tuple(name for name in _STANDARD if name not in _PARTS)


def is_newer(column: str) -> bool:
    return column in _NEWER


FIGURES: dict[str, Callable[[Computation], float | None]] = {
    **_STANDARD,
    **{f"{term}_strehl": partial(_alone, term, "strehl") for term in TERMS},
    **{f"{term}_marechal": partial(_alone, term, "marechal_strehl") for term in TERMS},
    **{name: partial(_contrast, at) for name, at in CONTRASTS.items()},
}


def figures_of(work: Computation, names: Iterable[str]) -> list[float]:
    """NaN for what is infinite or does not apply."""
    found = (FIGURES[name](work) for name in names)
    return [math.nan if value is None else value for value in found]
