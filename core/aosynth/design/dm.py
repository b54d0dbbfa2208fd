"""[dm]: the deformable mirror."""

from typing import Annotated, Literal

from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import Choice, File, Number, Switch
from aosynth.design.schema.section import Section
from aosynth.design.wfs import pitch_field

_OWN_PITCH = when.is_unset("dm.follows_wfs")


class MirrorTable(Section):
    table = "dm"
    title = "Deformable mirror"

    pitch_m: Annotated[
        float,
        pitch_field(
            "Actuator pitch",
            "Between neighbours, projected on the pupil.",
            when.CORRECTING,
            _OWN_PITCH,
        ),
    ] = 0.2
    follows_wfs: Annotated[
        bool,
        Switch(
            "Follow lenslets",
            "The actuator pitch is the lenslets', in sweeps too.",
            needs=(when.CORRECTING,),
            newer=True,
        ),
    ] = False
    geometry: Annotated[
        str,
        Choice(
            "Lattice",
            "A hexagonal lattice has neighbours along x.",
            options=("square", "hexagonal"),
            needs=(when.CORRECTING,),
        ),
    ] = "square"
    influence: Annotated[
        str,
        Choice(
            "Influence",
            "The shape that one actuator gives the surface.",
            options=("ideal", "gaussian", "pyramid", "xinetics", "mems", "file"),
            needs=(when.CORRECTING,),
        ),
    ] = "gaussian"
    coupling: Annotated[
        float,
        Number(
            "Coupling",
            "Height of the Gaussian at the next actuator, over its peak.",
            limits=(0.01, 0.9),
            usual=(0.05, 0.6),
            needs=(when.CORRECTING, when.choice_is("dm.influence", "gaussian")),
        ),
    ] = 0.3
    influence_file: Annotated[
        str,
        File(
            "Influence file",
            "A FITS map, or a text table of radius and height.",
            patterns="*.fits *.fit *.csv *.txt *.dat",
            needs=(when.choice_is("dm.influence", "file"), when.CORRECTING),
        ),
    ] = ""
    influence_per_pitch: Annotated[
        float | Literal["auto"],
        Number(
            "Pitch in the file",
            "In the file's pixels, or its radii's unit. Auto is C2CDX_M / P2PDX_M, or 1 for text.",
            limits=(1e-9, 1e9),
            usual=(2, 50),
            log=True,
            auto=True,
            needs=(when.choice_is("dm.influence", "file"), when.CORRECTING),
        ),
    ] = "auto"
    control_area: Annotated[
        str,
        Choice(
            "Control area",
            "A circle leaves spatial frequencies past 1/(2 pitch) uncorrected.",
            options=("square", "circle"),
            needs=(when.CORRECTING,),
        ),
    ] = "square"
    conjugation_m: Annotated[
        float,
        Number(
            "Conjugation",
            "Distance along the line of sight at which the mirror is imaged.",
            unit="m",
            limits=(-1e4, 1e5),
            usual=(0, 12000),
            needs=(when.CORRECTING,),
        ),
    ] = 0.0
