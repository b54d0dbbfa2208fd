"""The fields of what is given: the telescope, the turbulence and the stars."""

import math
from typing import Annotated

from aosynth.design import conditions as when
from aosynth.design.fields import Choice, File, Items, Number
from aosynth.design.section import Section
from aosynth.errors import DesignError

MAX_LAYERS = 2000
MAX_OFFSET_ARCSEC = 600
MAX_STARS = 32
MAX_SEGMENTS_ACROSS = 100
COLUMN_ROLES = ("skip", "height", "strength", "speed", "direction", "wind-x", "wind-y", "thickness")
_PROFILE_FILE = (when.is_set("atmosphere.profile_file"),)
LAYER_LISTS = ("heights_m", "weights", "wind_speeds_m_s", "wind_directions_deg")


class Telescope(Section):
    table = "telescope"
    title = "Telescope"

    diameter_m: Annotated[
        float,
        Number(
            "Diameter",
            "Outer diameter of the pupil.",
            unit="m",
            limits=(0.05, 100),
            usual=(1, 40),
            log=True,
        ),
    ] = 8.0
    obscuration: Annotated[
        float,
        Number(
            "Obscuration",
            "Diameter of the central obscuration over that of the pupil.",
            limits=(0, 0.9),
            usual=(0, 0.5),
            needs=(when.DRAWN_PUPIL,),
        ),
    ] = 0.0
    zenith_deg: Annotated[
        float,
        Number(
            "Zenith angle",
            "Weakens r0 and stretches the layers' heights; winds are not scaled.",
            unit="deg",
            limits=(0, 85),
            usual=(0, 70),
        ),
    ] = 0.0
    spiders: Annotated[
        int,
        Number(
            "Spiders",
            "Straight vanes from the centre, evenly spaced; the first lies along +x.",
            limits=(0, 24),
            usual=(0, 8),
            whole=True,
            advanced=True,
            needs=(when.DRAWN_PUPIL,),
        ),
    ] = 0
    spider_width_m: Annotated[
        float,
        Number(
            "Spider width",
            "Of each vane.",
            unit="m",
            limits=(0, 10),
            usual=(0, 0.5),
            advanced=True,
            needs=(when.DRAWN_PUPIL, when.is_set("telescope.spiders")),
        ),
    ] = 0.05
    segment_size_m: Annotated[
        float,
        Number(
            "Segment size",
            "Across the flats of the hexagons that fit in the diameter; 0 is one whole mirror.",
            unit="m",
            limits=(0, 100),
            usual=(0, 3),
            advanced=True,
            needs=(when.DRAWN_PUPIL,),
        ),
    ] = 0.0
    segment_gap_m: Annotated[
        float,
        Number(
            "Segment gap",
            "Between neighbours.",
            unit="m",
            limits=(0, 5),
            usual=(0, 0.05),
            advanced=True,
            needs=when.SEGMENTED,
        ),
    ] = 0.004
    pupil_file: Annotated[
        str,
        File(
            "Pupil file",
            "A square FITS image of amplitude, as wide as the diameter.",
            advanced=True,
        ),
    ] = ""
    pupil_angle_deg: Annotated[
        float,
        Number(
            "Pupil angle",
            "Turns the pupil and the static map counter-clockwise.",
            unit="deg",
            limits=(-720, 720),
            usual=(-90, 90),
            advanced=True,
            needs=(when.TURNABLE,),
        ),
    ] = 0.0

    def check(self) -> None:
        if (
            self.segment_size_m
            and not 1.2 <= self.diameter_m / self.segment_size_m <= MAX_SEGMENTS_ACROSS
        ):
            raise DesignError(
                f"telescope.segment_size_m = {self.segment_size_m:g} puts "
                f"{self.diameter_m / self.segment_size_m:.3g} segments across: the limits are 1.2 "
                f"and {MAX_SEGMENTS_ACROSS}, or a size of 0 for none.",
                "telescope.segment_size_m",
            )


def _per_layer(
    label: str, help: str, unit: str, limits: tuple[float, float], usual: tuple[float, float]
) -> Items:
    item = Number(label, help, unit=unit, limits=limits, usual=usual)
    needs = (when.is_unset("atmosphere.profile_file"),)
    return Items(label, help, unit=unit, item=item, count=(1, MAX_LAYERS), needs=needs)


class Atmosphere(Section):
    table = "atmosphere"
    title = "Turbulence"

    seeing_arcsec: Annotated[
        float,
        Number(
            "Seeing",
            "At zenith and 500 nm, for an infinite outer scale: 0.98 λ/r0.",
            unit="arcsec",
            limits=(0.001, 20),
            usual=(0.3, 2),
        ),
    ] = 0.65
    outer_scale_m: Annotated[
        float,
        Number(
            "Outer scale",
            "Von Kármán's L0; inf gives Kolmogorov turbulence.",
            unit="m",
            limits=(0.5, 1e12),
            usual=(5, 500),
            log=True,
            infinite=True,
        ),
    ] = 25.0
    wind_scale: Annotated[
        float, Number("Wind scale", "Multiplies every wind speed.", limits=(0, 20), usual=(0, 3))
    ] = 1.0
    heights_m: Annotated[
        tuple[float, ...],
        _per_layer("Height", "Above the telescope, at zenith.", "m", (-1000, 1e5), (0, 2e4)),
    ] = (42, 140, 281, 562, 1125, 2250, 4500, 9000, 18000)
    weights: Annotated[
        tuple[float, ...],
        _per_layer("Weight", "Share of the turbulence, on any scale.", "", (0, 1e30), (0, 100)),
    ] = (53.28, 1.45, 3.5, 9.57, 10.83, 4.37, 6.58, 3.71, 6.71)
    wind_speeds_m_s: Annotated[
        tuple[float, ...], _per_layer("Wind", "Speed of each layer.", "m/s", (0, 300), (0, 60))
    ] = (15, 13, 13, 9, 9, 15, 25, 40, 21)
    wind_directions_deg: Annotated[
        tuple[float, ...],
        _per_layer(
            "Towards",
            "Where each layer moves to, counter-clockwise from +x.",
            "deg",
            (-720, 720),
            (-180, 180),
        ),
    ] = (38, 34, 54, 42, 57, 48, -102, -83, -77)
    profile_file: Annotated[
        str,
        File(
            "Profile file",
            "A table of layers, in place of the four lists. Cn²·dh also gives the seeing.",
            patterns="*.csv *.tsv *.txt *.dat *.fits",
            advanced=True,
        ),
    ] = ""
    profile_columns: Annotated[
        tuple[str, ...],
        Items(
            "Its columns",
            "What each column holds, in order. Empty goes by their names.",
            item=Choice("Column", "", options=COLUMN_ROLES),
            count=(0, 1000),
            advanced=True,
            needs=_PROFILE_FILE,
        ),
    ] = ()
    profile_height_unit: Annotated[
        str,
        Choice(
            "Its heights",
            "Auto goes by the header, or takes heights past 100 as metres.",
            options=("auto", "m", "km"),
            advanced=True,
            needs=_PROFILE_FILE,
        ),
    ] = "auto"
    profile_strength: Annotated[
        str,
        Choice(
            "Its strengths",
            "Shares on any scale, Cn²·dh in m^(1/3), or Cn² in m^(−2/3).",
            options=("auto", "relative", "cn2dh", "cn2"),
            captions={"relative": "shares", "cn2dh": "Cn²·dh", "cn2": "Cn² per metre"},
            advanced=True,
            needs=_PROFILE_FILE,
        ),
    ] = "auto"

    def check(self) -> None:
        lengths = {name: len(getattr(self, name)) for name in LAYER_LISTS}
        if len(set(lengths.values())) > 1:
            found = ", ".join(f"atmosphere.{name} has {count}" for name, count in lengths.items())
            raise DesignError(
                f"The layer lists must have equal lengths, but {found}.", "atmosphere.heights_m"
            )
        if not any(self.weights):
            raise DesignError(
                "atmosphere.weights are all zero: at least one must be above 0.",
                "atmosphere.weights",
            )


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
            needs=when.PHOTONS_FROM_STAR,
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
