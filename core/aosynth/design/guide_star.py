"""[guide_star]: the stars or lasers that the sensor looks at."""

import math
from typing import Annotated

from aosynth.design.bands import ZERO_POINTS
from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import Choice, Items, Number
from aosynth.design.schema.section import Section
from aosynth.errors import DesignError

MAX_OFFSET_ARCSEC = 600
MAX_STARS = 32
Positions = tuple[tuple[float, float], ...]

_MAGNITUDE = Number(
    "Magnitude",
    "Vega magnitude of the guide star in its band.",
    unit="mag",
    limits=(-10, 30),
    usual=(2, 18),
    needs=(when.NATURAL, *when.PHOTONS_FROM_STAR, when.is_unset("guide_star.magnitudes")),
)
_RETURN = Number(
    "Laser return",
    "Photons at the ground, per laser, at zenith. 20 W on sodium gives about 10⁷.",
    unit="/m²/s",
    limits=(1, 1e18),
    usual=(1e5, 1e8),
    log=True,
    newer=True,
    needs=(when.LASER, *when.PHOTONS_FROM_STAR, when.is_unset("guide_star.returns_per_m2_s")),
)
_COORDINATE = Number(
    "Position", "", unit="arcsec", limits=(-MAX_OFFSET_ARCSEC, MAX_OFFSET_ARCSEC), usual=(-60, 60)
)
_LASER = (when.LASER, when.CORRECTING)
LOWEST_SODIUM_M = 50_000
_SODIUM = when.Condition(
    lambda design: design.value("guide_star.height_m") >= LOWEST_SODIUM_M,
    "the laser is below the sodium layer",
    hides=True,
)
_ELONGATED = (*_LASER, when.SEES_THE_SOURCE)


def check_within_reach(key: str, positions: Positions) -> None:
    for x, y in positions:
        if math.hypot(x, y) > MAX_OFFSET_ARCSEC * (1 + 1e-9):
            raise DesignError(
                f"{key} has a star at [{x:g}, {y:g}], {math.hypot(x, y):.4g}″ off axis: the limit "
                f"is {MAX_OFFSET_ARCSEC}″.",
                key,
            )


def check_one_each(key: str, values: object, stars: int) -> None:
    if isinstance(values, tuple) and values and len(values) != stars:
        raise DesignError(
            f"{key} has {len(values)} values for {stars} stars: give one for each star, or none.",
            key,
        )


class GuideStar(Section):
    table = "guide_star"
    title = "Guide star"

    kind: Annotated[
        str,
        Choice(
            "Source",
            "A laser can be put anywhere, but sees only a cone, and needs a star for tip and tilt.",
            options=("natural", "laser"),
            captions={"natural": "Natural star", "laser": "Laser"},
            brings={"laser": when.REFINED | {"tip_tilt.method": "mmse"}},
            needs=(when.CORRECTING,),
            newer=True,
        ),
    ] = "natural"
    magnitude: Annotated[float, _MAGNITUDE] = 12.0
    height_m: Annotated[
        float,
        Number(
            "Laser height",
            "Above the telescope, at zenith: 90 km for sodium, 10 to 25 km for a Rayleigh laser.",
            unit="m",
            limits=(100, 1e15),
            usual=(8000, 100_000),
            log=True,
            infinite=True,
            newer=True,
            needs=_LASER,
        ),
    ] = 90000.0
    return_per_m2_s: Annotated[float, _RETURN] = 7.6e6
    return_per_w: Annotated[
        float,
        Number(
            "Return per watt",
            "It turns a return into a laser's power, and back. The default is Keck's, for sodium.",
            unit="/m²/s",
            limits=(1, 1e12),
            usual=(1e5, 2e6),
            log=True,
            advanced=True,
            newer=True,
            needs=(when.LASER,),
        ),
    ] = 4.4e5
    band: Annotated[
        str,
        Choice(
            "Band",
            "The photometric band of the magnitude.",
            options=tuple(ZERO_POINTS),
            advanced=True,
            needs=(when.NATURAL, *when.PHOTONS_FROM_MAGNITUDES),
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
            needs=(when.NATURAL, when.CORRECTING),
        ),
    ] = 5700.0
    ring_count: Annotated[
        int,
        Number(
            "Count in a ring",
            "The number of stars or lasers, evenly from +x. With 0, the positions are used.",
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
            needs=(when.CORRECTING, when.is_set("guide_star.ring_count")),
        ),
    ] = 60.0
    positions_arcsec: Annotated[
        Positions,
        Items(
            "Positions",
            "[[x, y], …] from the axis, of the stars or the lasers.",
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
            needs=(when.NATURAL, *when.PHOTONS_FROM_STAR),
        ),
    ] = ()
    returns_per_m2_s: Annotated[
        tuple[float, ...],
        Items(
            "Laser returns",
            "One for each laser; empty gives all the same return.",
            unit="/m²/s",
            item=_RETURN,
            count=(0, MAX_STARS),
            advanced=True,
            newer=True,
            needs=(when.LASER, *when.PHOTONS_FROM_STAR),
        ),
    ] = ()
    wavelength_um: Annotated[
        float,
        Number(
            "Laser colour",
            "Its wavelength: 0.589 for sodium; 0.355 or 0.532 for most Rayleigh lasers.",
            unit="µm",
            limits=(0.2, 30),
            usual=(0.35, 1.1),
            advanced=True,
            newer=True,
            needs=_LASER,
        ),
    ] = 0.589
    thickness_m: Annotated[
        float,
        Number(
            "Thickness",
            "Of the sodium layer or the range gate, at zenith. It elongates the spots.",
            unit="m",
            limits=(0, 1e5),
            usual=(0, 20000),
            advanced=True,
            newer=True,
            needs=_ELONGATED,
        ),
    ] = 11000.0
    launch_offset_m: Annotated[
        float,
        Number(
            "Launch offset",
            "From the pupil's centre to the launch telescope. It elongates the spots.",
            unit="m",
            limits=(0, 1000),
            usual=(0, 25),
            advanced=True,
            newer=True,
            needs=_ELONGATED,
        ),
    ] = 0.0
    focus_period_s: Annotated[
        float,
        Number(
            "Focus period",
            "How often a natural star corrects the sodium layer's drift in focus; 0 is perfectly.",
            unit="s",
            limits=(0, 1e4),
            usual=(0, 60),
            advanced=True,
            newer=True,
            needs=(*_LASER, _SODIUM),
        ),
    ] = 0.0

    @property
    def is_laser(self) -> bool:
        return self.kind == "laser"

    @property
    def brightness_list(self) -> str:
        """The name of the list that gives each source a brightness of its own."""
        return "returns_per_m2_s" if self.is_laser else "magnitudes"

    @property
    def sky_band(self) -> str:
        """The band in which the sky's magnitude is given."""
        return "V" if self.is_laser else self.band

    @property
    def sky_temperature_k(self) -> float:
        """The sky has the star's colour; or with a laser the Sun's, as moonlight does."""
        return 5700.0 if self.is_laser else self.temperature_k

    @property
    def constellation_arcsec(self) -> Positions:
        if not self.ring_count:
            return self.positions_arcsec
        angles = [2 * math.pi * star / self.ring_count for star in range(self.ring_count)]
        radius = self.ring_radius_arcsec
        return tuple((radius * math.cos(angle), radius * math.sin(angle)) for angle in angles)

    def check(self) -> None:
        check_within_reach("guide_star.positions_arcsec", self.positions_arcsec)
        name = self.brightness_list
        check_one_each(f"guide_star.{name}", getattr(self, name), len(self.constellation_arcsec))
