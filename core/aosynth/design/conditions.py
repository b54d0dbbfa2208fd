"""When a field has an effect. Forms hide or grey by these, and warnings quote them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from aosynth.design.fields import AUTO

if TYPE_CHECKING:
    from aosynth.design.model import Design


class Condition(NamedTuple):
    holds: Callable[[Design], bool]
    otherwise: str
    hides: bool = False
    """Whether a form hides the field, as one of another option, or only greys it."""


def choice_is(key: str, *options: str) -> Condition:
    names = " or ".join(f'"{option}"' for option in options)
    return Condition(
        lambda design: design.value(key) in options, f"{key} is not {names}", hides=True
    )


def is_auto(key: str) -> Condition:
    return Condition(lambda design: design.value(key) == AUTO, f"{key} overrides it")


def is_unset(key: str) -> Condition:
    return Condition(lambda design: not design.value(key), f"{key} overrides it")


def is_set(key: str) -> Condition:
    return Condition(lambda design: bool(design.value(key)), f"{key} is not set", hides=True)


def counts(term: str) -> Condition:
    return Condition(lambda design: term in design.model.terms, f"model.terms leaves out {term}")


CORRECTING = Condition(lambda design: design.loop.mode != "off", 'loop.mode is "off"')
CLOSED = choice_is("loop.mode", "closed")._replace(hides=False)
NOISE_FROM_PHOTONS = (CORRECTING, counts("noise"), is_auto("wfs.nea_arcsec"))
PHOTONS_FROM_STAR = (*NOISE_FROM_PHOTONS, is_auto("wfs.electrons_per_s"))
SHACK_HARTMANN = choice_is("wfs.kind", "shack-hartmann")
PYRAMID = choice_is("wfs.kind", "pyramid")
SPOTS = (*NOISE_FROM_PHOTONS, SHACK_HARTMANN)
