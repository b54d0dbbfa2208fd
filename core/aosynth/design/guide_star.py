"""[guide_star]: the stars that the sensor looks at."""

import math
from typing import Annotated

from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import Choice, Items, Number
from aosynth.design.schema.section import Section
from aosynth.errors import DesignError

MAX_OFFSET_ARCSEC = 600
MAX_STARS = 32

_MAGNITUDE = Number(
    "Magnitude",
    "Vega magnitude of the guide star in its band.",
    unit="mag",
    limits=(-10, 30),
    usual=(2, 18),
    needs=(*when.PHOTONS_FROM_STAR, when.is_unset("guide_star.magnitudes")),
)
_COORDINATE = Number(
    "Position", "", unit="arcsec", limits=(-MAX_OFFSET_ARCSEC, MAX_OFFSET_ARCSEC), usual=(-60, 60)
)


class GuideStar(Section):
    table = "guide_star"
    title = "Guide star"

    magnitude: Annotated[float, _MAGNITUDE] = 12.0
    band: Annotated[
        str,
        Choice(
            "Band",
            "The photometric band of the magnitude.",
            options=tuple("UBVRIJHK"),
            advanced=True,
            needs=when.PHOTONS_FROM_MAGNITUDES,
        ),
    ] = "V"
    temperature_k: Annotated[
        float,
        Number(
            "Temperature",
            "The star is a black body of this temperature.",
            unit="K",
            limits=(1000, 1e5),
            usual=(2500, 30000),
            log=True,
            advanced=True,
            needs=(when.CORRECTING,),
        ),
    ] = 5700.0
    ring_count: Annotated[
        int,
        Number(
            "Stars in a ring",
            "Above 0, this many stars evenly on a ring, from +x, in place of the positions.",
            limits=(0, MAX_STARS),
            usual=(0, 8),
            whole=True,
            advanced=True,
            needs=(when.CORRECTING,),
        ),
    ] = 0
    ring_radius_arcsec: Annotated[
        float,
        Number(
            "Ring radius",
            "Distance of the ring's stars from the axis.",
            unit="arcsec",
            limits=(0, MAX_OFFSET_ARCSEC),
            usual=(0, 240),
            advanced=True,
            needs=(when.CORRECTING, when.is_set("guide_star.ring_count")),
        ),
    ] = 60.0
    positions_arcsec: Annotated[
        tuple[tuple[float, float], ...],
        Items(
            "Positions",
            "[[x, y], …] from the axis. Several stars give ground-layer correction.",
            unit="arcsec",
            item=Items("Position", "", item=_COORDINATE, count=(2, 2)),
            count=(1, MAX_STARS),
            advanced=True,
            needs=(when.CORRECTING, when.is_unset("guide_star.ring_count")),
        ),
    ] = ((0.0, 0.0),)
    magnitudes: Annotated[
        tuple[float, ...],
        Items(
            "Magnitudes",
            "One for each star; empty gives all the same magnitude.",
            unit="mag",
            item=_MAGNITUDE,
            count=(0, MAX_STARS),
            advanced=True,
            needs=when.PHOTONS_FROM_STAR,
        ),
    ] = ()

    @property
    def constellation_arcsec(self) -> tuple[tuple[float, float], ...]:
        if not self.ring_count:
            return self.positions_arcsec
        angles = [2 * math.pi * star / self.ring_count for star in range(self.ring_count)]
        radius = self.ring_radius_arcsec
        return tuple((radius * math.cos(angle), radius * math.sin(angle)) for angle in angles)

    def check(self) -> None:
        for x, y in self.positions_arcsec:
            if math.hypot(x, y) > MAX_OFFSET_ARCSEC * (1 + 1e-9):
                raise DesignError(
                    f"guide_star.positions_arcsec has a star at [{x:g}, {y:g}], "
                    f"{math.hypot(x, y):.4g}″ off axis: the limit is {MAX_OFFSET_ARCSEC}″.",
                    "guide_star.positions_arcsec",
                )
        stars = len(self.constellation_arcsec)
        if self.magnitudes and len(self.magnitudes) != stars:
            raise DesignError(
                f"guide_star.magnitudes has {len(self.magnitudes)} values for {stars} stars: "
                "give one for each star, or none.",
                "guide_star.magnitudes",
            )
