"""What a site monitor reports, as changes to a profile. All are at zenith and 500 nm."""

import math
from collections.abc import Callable
from typing import Any

from aosynth.design.sites import SITES
from aosynth.errors import DesignError
from aosynth.units import ARCSEC, COHERENCE, MILLISECOND, SEEING_PER_RESOLUTION, SEEING_WAVELENGTH

Getter = Callable[[str], Any]
GROUND_LAYER_M = 1000
_HEIGHTS, _WEIGHTS, _SPEEDS = (
    f"atmosphere.{n}" for n in ("heights_m", "weights", "wind_speeds_m_s")
)


def _coherence(get: Getter, key: str) -> float:
    """0.314 r0, over the 5/3 mean of a list."""
    r0 = SEEING_PER_RESOLUTION * SEEING_WAVELENGTH / (get("atmosphere.seeing_arcsec") * ARCSEC)
    layers = zip(get(_WEIGHTS), get(key), strict=False)
    moment = sum(weight * abs(each) ** (5 / 3) for weight, each in layers) / (
        sum(get(_WEIGHTS)) or 1
    )
    return float(COHERENCE * r0 / moment ** (3 / 5)) if moment else math.inf


def isoplanatic_angle(get: Getter) -> float:
    return _coherence(get, _HEIGHTS) / ARCSEC


def coherence_time(get: Getter) -> float:
    scale = get("atmosphere.wind_scale")
    return _coherence(get, _SPEEDS) / MILLISECOND / scale if scale else math.inf


def _split(get: Getter) -> tuple[float, float]:
    layers = zip(get(_HEIGHTS), get(_WEIGHTS), strict=False)
    ground = sum(weight for height, weight in layers if height < GROUND_LAYER_M)
    return ground, sum(get(_WEIGHTS)) - ground


def ground_fraction(get: Getter) -> float:
    return _split(get)[0] / float(sum(get(_WEIGHTS)))


def with_isoplanatic_angle(arcsec: float, get: Getter) -> dict[str, object]:
    if (now := isoplanatic_angle(get)) == math.inf:
        raise DesignError("atmosphere.theta0_arcsec needs a layer above the ground, to move.")
    return {_HEIGHTS: [height * now / arcsec for height in get(_HEIGHTS)]}


def with_coherence_time(milliseconds: float, get: Getter) -> dict[str, object]:
    if (unscaled := _coherence(get, _SPEEDS)) == math.inf:
        raise DesignError("atmosphere.tau0_ms needs a layer with some wind, to scale.")
    return {"atmosphere.wind_scale": unscaled / MILLISECOND / milliseconds}


def with_ground_fraction(share: float, get: Getter) -> dict[str, object]:
    total, factors = sum(get(_WEIGHTS)), []
    for now, wanted, side in zip(_split(get), (share, 1 - share), ("below", "above"), strict=True):
        if wanted and now <= 1e-12 * total:
            raise DesignError(f"atmosphere.ground_fraction needs turbulence {side} 1 km, to scale.")
        factors.append(total * wanted / now if wanted else 0.0)
    layers = zip(get(_HEIGHTS), get(_WEIGHTS), strict=False)
    return {_WEIGHTS: [weight * factors[height >= GROUND_LAYER_M] for height, weight in layers]}


def site_of(get: Getter) -> str:
    """By its layers alone."""
    aside = ("atmosphere.seeing_arcsec", "atmosphere.outer_scale_m")
    for name, site in SITES.items():
        if all(get(key) == value for key, value in site.values.items() if key not in aside):
            return name
    return "custom"
