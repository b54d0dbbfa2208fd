"""What a reader of the report must know before trusting it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from aosynth import Design
from aosynth.design import keys
from aosynth.design.wording import in_labels, key_with_value
from aosynth.inputs.design.catalogue import presets

if TYPE_CHECKING:
    from aosynth.computation import Computation

_MOST_CHANGES = 12
_OF_THE_REVIEW = ("requirements.", "allocations.")


def description_of(design: Design) -> str:
    """A preset's own no longer holds once a value has changed."""
    for preset in presets().values():
        if preset.description == design.description:
            differing = keys.differences(preset, design)
            changed = [
                key for key in differing if "." in key and not key.startswith(_OF_THE_REVIEW)
            ]
            said = [key_with_value(key, design.value(key)) for key in changed[:_MOST_CHANGES]]
            more = f"; and {len(changed) - len(said)} more" * (len(changed) > len(said))
            if said:
                return f"The preset “{preset.name}”, with these changes: {'; '.join(said)}{more}."
    return design.description


def caveats(work: Computation) -> Iterator[str]:
    design = work.design
    is_pyramid = design.wfs.kind == "pyramid"
    yield from (f"Warning: {in_labels(warning)}" for warning in work.warnings)
    yield (
        "The figures come from an analytic model of the residual wavefront's spatial spectrum "
        "(L. Jolissaint, J. Eur. Opt. Soc. Rapid Publ. 5, 10055, 2010), and not from a simulation "
        "in time. It takes the turbulence as frozen, and the residual as alike all over the pupil."
    )
    limits = {
        "Given the sensor's noise, the Strehl ratio has been within 0.04 of exact solutions with "
        "one mirror, on telescopes of up to 16 m. Nothing larger has been checked.": True,
        "With several mirrors it has been within 0.07, and errs both ways.": bool(
            design.tomography.mirror_heights_m
        ),
        "The instrument is perfect but for the errors that are entered. Misregistration, "
        "saturation, petal modes and dome seeing are not modelled: they need allocations.": True,
        "A pyramid's non-linearity is a fit to simulations of up to 24 pixels across.": is_pyramid,
        "With lasers, sky coverage is an upper bound, and one mean elongation stands for every "
        "lenslet's.": design.has_lasers,
        "A predictor that knows the wind well is an upper bound.": design.loop.controller
        == "predictive",
        "This design keeps to the published model, which is optimistic with noise by up to 0.16 in "
        "Strehl ratio.": design.model.fidelity == "paper",
    }
    yield from (text for text, holds in limits.items() if holds)
    yield "The manual's page “How far to trust it” has the comparisons."
