"""[tomography]: how several stars' slopes become the shapes of one or more mirrors."""

from typing import Annotated

from aosynth.design.guide_star import MAX_OFFSET_ARCSEC
from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import Choice, Items, Number
from aosynth.design.schema.section import Section
from aosynth.design.wfs import pitch_field
from aosynth.errors import DesignError

MAX_MORE_MIRRORS = 4
MIRROR_LISTS = ("mirror_heights_m", "mirror_pitches_m")
_ESTIMATING = (when.CORRECTING, when.MMSE)


def _per_mirror(item: Number) -> Items:
    count = (0, MAX_MORE_MIRRORS)
    return Items(
        item.label, item.help, unit=item.unit, item=item, count=count, needs=_ESTIMATING, newer=True
    )


class Tomography(Section):
    table = "tomography"
    title = "Tomography"

    method: Annotated[
        str,
        Choice(
            "Method",
            "Average the stars' slopes, or estimate each layer from them with the least variance.",
            options=("average", "mmse"),
            captions={"average": "average the stars", "mmse": "tomography (mmse)"},
            brings={"mmse": when.REFINED},
            needs=(when.CORRECTING,),
            newer=True,
        ),
    ] = "average"
    aim: Annotated[
        str,
        Choice(
            "Aim",
            "The centre of what the mirrors correct.",
            options=("axis", "target"),
            needs=_ESTIMATING,
            newer=True,
        ),
    ] = "axis"
    field_radius_arcsec: Annotated[
        float,
        Number(
            "Field radius",
            "Of the disc that the mirrors correct; 0 is one direction.",
            unit="arcsec",
            limits=(0, MAX_OFFSET_ARCSEC),
            usual=(0, 120),
            needs=_ESTIMATING,
            newer=True,
        ),
    ] = 0.0
    layers: Annotated[
        int,
        Number(
            "Model layers",
            "The most layers in the estimator. The errors are summed over all the true ones.",
            limits=(1, 40),
            usual=(1, 20),
            whole=True,
            needs=_ESTIMATING,
            newer=True,
        ),
    ] = 10
    mirror_heights_m: Annotated[
        tuple[float, ...],
        _per_mirror(
            Number(
                "Mirror height",
                "For each mirror beyond the first: where it is imaged, along the line of sight.",
                unit="m",
                limits=(-1e4, 1e5),
                usual=(1000, 18000),
            )
        ),
    ] = ()
    mirror_pitches_m: Annotated[
        tuple[float, ...],
        _per_mirror(pitch_field("Mirror pitch", "Between its actuators, at that height.")),
    ] = ()

    def check(self) -> None:
        heights, pitches = len(self.mirror_heights_m), len(self.mirror_pitches_m)
        if heights != pitches:
            raise DesignError(
                f"tomography.mirror_pitches_m has {pitches} values, but "
                f"tomography.mirror_heights_m has {heights}: give one for each mirror.",
                "tomography.mirror_pitches_m",
            )
        if heights and self.method != "mmse":
            raise DesignError(
                'Several mirrors need tomography.method = "mmse": an average cannot tell one '
                "height from another. To average, first remove the further mirrors.",
                "tomography.method",
            )
