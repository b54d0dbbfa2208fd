"""[model]: the fidelity, and which terms count."""

from typing import Annotated

from aosynth.budget import TERMS
from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import Choice, Items, Switch
from aosynth.design.schema.section import Section


class Model(Section):
    table = "model"
    title = "Model"

    fidelity: Annotated[
        str,
        Choice(
            "Fidelity",
            "Refined has a sampled loop and a least-squares mirror; paper is as published.",
            options=("refined", "paper"),
            needs=(when.CORRECTING,),
        ),
    ] = "refined"
    terms: Annotated[
        tuple[str, ...],
        Items(
            "Terms",
            "Which of the four errors count.",
            item=Choice("Term", "", options=TERMS),
            count=(0, len(TERMS)),
            advanced=True,
        ),
    ] = TERMS
    scintillation: Annotated[
        bool,
        Switch(
            "Scintillation",
            "High layers turn phase into amplitude, differently in each colour. For one NGS.",
            advanced=True,
            newer=True,
        ),
    ] = False
    refraction: Annotated[
        bool,
        Switch(
            "Refraction",
            "Off zenith, the sensor's colour and the target's cross different air. For one NGS.",
            advanced=True,
            newer=True,
            needs=(when.CORRECTING,),
        ),
    ] = False
