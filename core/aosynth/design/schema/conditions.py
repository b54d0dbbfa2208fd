"""When a field has an effect. Forms hide or grey by these, and warnings quote them."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

AUTO = "auto"


class Values(Protocol):
    def value(self, key: str) -> Any: ...


class Condition(NamedTuple):
    holds: Callable[[Values], bool]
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


def either(first: Condition, second: Condition) -> Condition:
    return first._replace(holds=lambda design: first.holds(design) or second.holds(design))


def counts(term: str) -> Condition:
    return Condition(
        lambda design: term in design.value("model.terms"), f"model.terms leaves out {term}"
    )


CORRECTING = Condition(lambda design: design.value("loop.mode") != "off", 'loop.mode is "off"')
CLOSED = choice_is("loop.mode", "closed")._replace(hides=False)
NATURAL = choice_is("guide_star.kind", "natural")
LASER = choice_is("guide_star.kind", "laser")
MMSE = choice_is("tomography.method", "mmse")
# What lasers and tomography bring with them in the window.
REFINED = {"model.fidelity": "refined"}
PREDICTIVE = choice_is("loop.controller", "predictive")
# An estimator or a controller allows for noise and aliasing, even if their rows are switched off.
NOISY = either(counts("noise"), either(MMSE, choice_is("loop.controller", "modal", "predictive")))
ALIASED = either(counts("aliasing"), either(MMSE, PREDICTIVE))
NOISE_FROM_PHOTONS = (CORRECTING, NOISY, is_auto("wfs.nea_arcsec"))
PHOTONS_FROM_STAR = (*NOISE_FROM_PHOTONS, is_auto("wfs.electrons_per_s"))
SHACK_HARTMANN = choice_is("wfs.kind", "shack-hartmann")
PYRAMID = choice_is("wfs.kind", "pyramid")
SPOTS = (*NOISE_FROM_PHOTONS, SHACK_HARTMANN)
REAL_PIXELS = choice_is("model.fidelity", "refined")
SKY_FROM_MAGNITUDE = Condition(
    lambda design: (
        design.value("wfs.sky_e_per_s") == AUTO and design.value("wfs.sky_mag_arcsec2") < math.inf
    ),
    "the sky is not given as a magnitude",
    hides=True,
)
PHOTONS_FROM_MAGNITUDES = (
    *NOISE_FROM_PHOTONS,
    either(is_auto("wfs.electrons_per_s"), SKY_FROM_MAGNITUDE),
)
FOUR_PIXELS = either(choice_is("wfs.centroid", "quad-cell"), PYRAMID)
FIELD_MATTERS = Condition(
    lambda design: (
        SKY_FROM_MAGNITUDE.holds(design)
        or (SHACK_HARTMANN.holds(design) and REAL_PIXELS.holds(design))
    ),
    SKY_FROM_MAGNITUDE.otherwise,
    hides=True,
)
SEES_THE_SOURCE = Condition(
    lambda design: (
        design.value("model.fidelity") == "refined"
        if PYRAMID.holds(design)
        else all(need.holds(design) for need in SPOTS)
    ),
    "the sensor's noise does not depend on the spot",
    hides=True,
)
DRAWN_PUPIL = is_unset("telescope.pupil_file")
SEGMENTED = (DRAWN_PUPIL, is_set("telescope.segment_size_m"))
SEGMENTS_MISALIGNED = Condition(
    lambda design: any(design.value(f"static.segment_{kind}_nm") for kind in ("piston", "tilt")),
    "the segments have no pistons or tilts",
)
TURNABLE = Condition(
    lambda design: any(
        map(
            design.value,
            (
                "telescope.spiders",
                "telescope.segment_size_m",
                "telescope.pupil_file",
                "static.map_file",
            ),
        )
    ),
    "the pupil is a plain annulus",
    hides=True,
)
ELLIPTICAL_JITTER = Condition(
    lambda design: (
        design.value("extra.jitter_across_mas") not in (AUTO, design.value("extra.jitter_mas"))
    ),
    "the jitter is round",
    hides=True,
)
CUSTOM_BAND = Condition(
    lambda design: design.value("science.band") == "custom", "science.band overrides it"
)
