"""[atmosphere]: the seeing, and the layers of turbulence."""

from typing import Annotated

from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import Choice, File, Items, Number
from aosynth.design.schema.section import Section
from aosynth.errors import DesignError

MAX_LAYERS = 2000
COLUMN_ROLES = (
    "skip",
    "height",
    "strength",
    "speed",
    "direction",
    "wind-x",
    "wind-y",
    "thickness",
    "outer-scale",
)
_PROFILE_FILE = (when.is_set("atmosphere.profile_file"),)
LAYER_LISTS = ("heights_m", "weights", "wind_speeds_m_s", "wind_directions_deg")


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
