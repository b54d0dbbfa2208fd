"""Turbulence profiles from tables. What is ambiguous is asked, never guessed."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.design.atmosphere import LAYER_LISTS, MAX_LAYERS, Atmosphere
from aosynth.design.design import Design
from aosynth.design.linked import Profile
from aosynth.design.schema.fields import AUTO, show
from aosynth.errors import DesignError
from aosynth.inputs import fits_files
from aosynth.inputs.files import Readable, naming, read_text
from aosynth.inputs.tables import profile_columns as columns
from aosynth.inputs.tables.fits_tables import remarks_in, table_in_fits, table_of_columns
from aosynth.inputs.tables.parsing import RawTable, numbers_in, parse_table
from aosynth.inputs.tables.profile_shapes import KEEP_ONE, layers_in_rows, names_layers, time_column
from aosynth.inputs.tables.profile_units import LEAST_LENGTH, MEASURANDS
from aosynth.inputs.tables.units.grammar import Unit, UnitKind
from aosynth.inputs.tables.units.stated import StatedUnits
from aosynth.inputs.tables.units.statements import DoubtfulUnit
from aosynth.units import ARCSEC, SEEING_PER_RESOLUTION, SEEING_WAVELENGTH, Array

ASSUMED_WIND_M_S = 10.0
# No share of the turbulence is as small as this, and no Cn² as large.
_ABSOLUTE_BELOW = 1e-8
_STRENGTH_KINDS = {UnitKind.RATIO: "relative", UnitKind.CN2_DH: "cn2dh", UnitKind.CN2: "cn2"}


class Hints(NamedTuple):
    """The user's answers to what a table leaves open."""

    columns: tuple[str, ...] = ()
    height_unit: str = AUTO
    strength: str = AUTO


class Ambiguous(DesignError):
    """A question that a hint would settle."""

    def __init__(self, question: str, hint: str = "") -> None:
        super().__init__(f"{question} {hint}".strip(), "atmosphere.profile_file")
        self.question = question


_SAY_COLUMNS = (
    'Name them in order, as in atmosphere.profile_columns = ["height", "strength", "skip"].'
)


_TAKE_AS_IT_IS = "Convert or rename it, or set atmosphere.profile_columns to take it as it is."


def hints_of(air: Atmosphere) -> Hints:
    return Hints(air.profile_columns, air.profile_height_unit, air.profile_strength)


def table_in_text(text: str) -> RawTable:
    return layers_in_rows(parse_table(text, names_layers))


def table_in_file(path: Readable) -> RawTable:
    if not fits_files.is_fits(path):
        with naming(path):
            return table_in_text(read_text(path))
    if (table := table_in_fits(path, MAX_LAYERS)) is None:
        values, header = fits_files.read_image(path)
        data = list(values if values.shape[0] <= values.shape[1] else values.T)
        with naming(path):
            table = table_of_columns(data, (), remarks_in(header), MAX_LAYERS)
    with naming(path):
        return layers_in_rows(table)


def _places(table: RawTable, hints: Hints) -> dict[str, int]:
    if not (hints.columns or table.header):
        raise Ambiguous(
            f"The {table.width} columns have no names that say what they hold.", _SAY_COLUMNS
        )
    if len(hints.columns) > table.width:
        raise DesignError(
            f"{len(hints.columns)} columns are named, but the table has {table.width}."
        )
    if not hints.columns and table.width > len(table.header):
        raise Ambiguous("Some rows have more cells than the header has names.", _SAY_COLUMNS)
    roles = list(hints.columns) or columns.roles_of(table.header)
    roles = ["skip" if table.is_empty(place) else role for place, role in enumerate(roles)]
    if roles.count("outer-scale") > 1:
        roles = ["skip" if role == "outer-scale" else role for role in roles]
    for role in dict.fromkeys(("height", "strength", *roles)):
        if role != "skip" and roles.count(role) != 1:
            many = "Several columns could be" if role in roles else "No column is named as"
            among = "" if hints.columns else f", among {show(table.header)}"
            raise Ambiguous(f"{many} the {role}{among}.", _SAY_COLUMNS)
    if ("wind-x" in roles) != ("wind-y" in roles) or (
        "direction" in roles and "speed" not in roles
    ):
        raise Ambiguous("The wind needs a speed, or both of its components.", _SAY_COLUMNS)
    return {role: place for place, role in enumerate(roles) if role != "skip"}


class _Reader:
    def __init__(self, table: RawTable, hints: Hints) -> None:
        self.table, self.hints, self.places = table, hints, _places(table, hints)
        self.notes: list[str] = []
        for role in self.places:
            name = self.name(role)
            if not hints.columns and (how := columns.foreign_convention(role, name)):
                raise Ambiguous(f"{show(name)} {how}.", _TAKE_AS_IT_IS)
        stated = StatedUnits(table.remarks, list(dict.fromkeys(MEASURANDS.values())))
        self.units = {role: self._unit(role, stated) for role in self.places}
        self.notes += dict.fromkeys(stated.notes)

    def _unit(self, role: str, stated: StatedUnits) -> Unit | None:
        try:
            return stated.of(self.name(role), MEASURANDS[role])
        except DoubtfulUnit as doubt:
            if role == "height" and self.hints.height_unit != AUTO:
                return None
            if not self.hints.columns:
                raise Ambiguous(str(doubt), _TAKE_AS_IT_IS) from None
            self.notes.append(f"{doubt} Meanwhile, it is read as if it had no unit.")
            return None

    def size(self, role: str) -> float | None:
        """Of the column's unit, in SI; None if it has none."""
        if (unit := self.units[role]) and unit.kind == UnitKind.FACTOR:
            raise DesignError(f"The {role} has a factor of {unit.factor:g}, but no unit: add one.")
        return unit.size if unit else None

    def name(self, role: str) -> str:
        return self.table.name(self.places[role])

    def values(self, role: str) -> Array:
        values = np.array(numbers_in(self.table, self.places[role]))
        if np.abs(values).max() > 1e30:
            raise DesignError(f"The {role} column holds {np.abs(values).max():g}, which is absurd.")
        return values

    def height_unit(self) -> float:
        stated = self.size("height")
        unit = {"m": 1.0, "km": 1000.0}.get(self.hints.height_unit, stated)
        if stated and unit and not math.isclose(stated, unit):
            # The setting is how a user corrects a wrong header, so it wins.
            self.notes.append(
                f"The profile gives its heights in units of {stated:g} m, but "
                f'atmosphere.profile_height_unit = "{self.hints.height_unit}" overrides that.'
            )
        if unit and unit < LEAST_LENGTH:
            raise DesignError(
                f"{show(self.name('height'))} is in units of {unit:g} m: use m or km."
            )
        top = np.abs(self.values("height")).max()
        if unit is None and 0 < top <= 100:
            raise Ambiguous(
                f"The heights have no unit, and reach only {top:g}: they could be m or km.",
                'Put the unit in the header, or set atmosphere.profile_height_unit to "m" or "km".',
            )
        return unit or 1.0

    def strengths(self, heights: Array) -> tuple[Array, bool]:
        """Each layer's strength, and whether that is Cn²·dh in m^(1/3)."""
        name, kind = self.name("strength"), self.hints.strength
        unit = self.units["strength"] or Unit(UnitKind.FACTOR, 1.0)
        factor = unit.factor if unit.kind == UnitKind.RATIO else unit.size
        if factor != 1:
            self.notes.append(
                f"The profile's strengths are multiplied by {factor:g}, as their unit says."
            )
        values = self.values("strength") * factor
        if values.min() < 0 or not values.any():
            raise DesignError("The strengths must not be negative, nor all zero.")
        if kind == AUTO:
            kind = self._strength_kind(name, unit, values)
        if kind == "cn2":
            values = values * self._thicknesses(heights)
        return values, kind != "relative"

    def _strength_kind(self, name: str, unit: Unit, values: Array) -> str:
        # A unit outweighs any word of a label.
        named = _STRENGTH_KINDS.get(unit.kind) or columns.strength_kind(name)
        absolute = values.max() < _ABSOLUTE_BELOW
        whole = any(math.isclose(values.sum(), total, rel_tol=0.02) for total in (1, 100))
        if not absolute and (
            named in (None, "relative") or (whole and unit.kind != UnitKind.CN2_DH)
        ):
            if not whole:
                self.notes.append(
                    f"The strengths sum to {values.sum():.4g}; they are taken as shares."
                )
            return "relative"
        if absolute and (named == "cn2dh" or (named == "cn2" and "thickness" in self.places)):
            return named
        raise Ambiguous(
            f"The strengths under {show(name)} could be shares, Cn²·dh in m^(1/3), or Cn² per "
            "metre, which needs the layers' thicknesses."
            if named != "cn2"
            else f"The strengths under {show(name)} are Cn² per metre, with no thicknesses.",
            'Set atmosphere.profile_strength to "relative", "cn2dh" or "cn2".',
        )

    def _thicknesses(self, heights: Array) -> Array:
        if "thickness" in self.places:
            unit = self.size("thickness") or self.height_unit()
            return self.values("thickness") * unit
        if len(np.unique(heights)) < max(len(heights), 2):
            raise DesignError("Cn² per metre needs thicknesses, or two or more distinct heights.")
        self.notes.append("Cn² per metre is integrated between the heights by the trapezoid rule.")
        ordered = np.sort(heights)
        edges = np.concatenate([ordered[:1], (ordered[1:] + ordered[:-1]) / 2, ordered[-1:]])
        return np.asarray(np.diff(edges)[np.searchsorted(ordered, heights)])

    def outer_scale(self) -> dict[str, object]:
        """The model has one for all layers."""
        if "outer-scale" not in self.places:
            return {}
        if {cell.lower() for cell in self.table.column(self.places["outer-scale"])} <= {"inf", "∞"}:
            scales = np.array([math.inf])
        else:
            scales = np.unique(self.values("outer-scale")) * (self.size("outer-scale") or 1)
        if len(scales) > 1:
            self.notes.append(
                f"The profile's outer scales, {show(scales.tolist())} m, are not used: the model "
                "has one for all layers, atmosphere.outer_scale_m."
            )
            return {}
        self.notes.append(
            f"The profile's outer scale, {scales[0]:g} m, overrides atmosphere.outer_scale_m."
        )
        return {"atmosphere.outer_scale_m": float(scales[0])}

    def note_unused(self) -> None:
        """But for what was skipped on purpose, and the signature on our own exports."""
        table, places = self.table, range(len(self.hints.columns), len(self.table.header))
        unused = (at for at in places if at not in self.places.values() and not table.is_empty(at))
        if names := [table.name(at) for at in unused if table.name(at) not in ("", "design")]:
            self.notes.append(f"These columns of the profile are not used: {', '.join(names)}.")

    def winds(self) -> tuple[Array, Array]:
        zeros = np.zeros(len(self.table.rows))
        if "direction" in self.places:
            return self._speed("speed"), self._directions()
        if "wind-x" in self.places:
            x, y = self._speed("wind-x"), self._speed("wind-y")
            return np.hypot(x, y), np.degrees(np.arctan2(y, x))
        if "speed" in self.places:
            self.notes.append("The profile has no wind directions: every layer moves towards +x.")
            return self._speed("speed"), zeros
        self.notes.append(
            f"The profile has no wind: every layer is given {ASSUMED_WIND_M_S:g} m/s towards +x, "
            "which atmosphere.wind_scale multiplies."
        )
        return zeros + ASSUMED_WIND_M_S, zeros

    def _speed(self, role: str) -> Array:
        return self.values(role) * self._speed_unit(role)

    def _speed_unit(self, role: str) -> float:
        other = {"wind-x": "wind-y", "wind-y": "wind-x"}.get(role, role)
        if self.size(role) is None and self.size(other) not in (None, 1):
            raise DesignError(
                f"{show(self.name(other))} has a unit, so {show(self.name(role))} needs one."
            )
        return self.size(role) or 1

    def _directions(self) -> Array:
        name, values = self.name("direction"), self.values("direction")
        unit = self.size("direction")
        doubtful = (
            unit is None and np.abs(values).max() <= 2 * math.pi + 0.01 and (values % 1).any()
        )
        if doubtful and not self.hints.columns:
            raise Ambiguous(
                f"{show(name)} could be in radians; without a unit it means degrees.",
                _TAKE_AS_IT_IS,
            )
        return values * math.degrees(unit) if unit else values


def _refuse_time_series(table: RawTable, hints: Hints) -> None:
    if (time := time_column(table)) is None:
        return
    found = f"{show(time)} changes from row to row, so this is a time series, not a profile."
    roles = list(hints.columns) or columns.roles_of(table.header)
    heights = numbers_in(table, roles.index("height")) if "height" in roles else [0.0, 0.0]
    if not (np.diff(heights) > 0).all():
        raise DesignError(f"{found} {KEEP_ONE}")
    if not hints.columns:
        raise Ambiguous(
            f"{found} If each row is a layer after all, as from a balloon, say so.", _SAY_COLUMNS
        )


def profile_from(table: RawTable, hints: Hints) -> Profile:
    if not 0 < len(table.rows) <= MAX_LAYERS:
        raise DesignError(
            f"The profile has {len(table.rows)} layers: the limits are 1 and {MAX_LAYERS}."
        )
    _refuse_time_series(table, hints)
    reader = _Reader(table, hints)
    heights = reader.values("height") * reader.height_unit()
    strengths, absolute = reader.strengths(heights)
    if len(np.unique(heights)) < len(heights):
        if absolute:
            raise DesignError(
                "Some heights are repeated, and their Cn² would add up. "
                "If the table holds several profiles, keep one."
            )
        reader.notes.append("Some heights of the profile are repeated; each row is a layer.")
    lists = (heights, strengths, *reader.winds())
    values: dict[str, object] = {
        f"atmosphere.{name}": tuple(float(f"{value:.12g}") for value in column)
        for name, column in zip(LAYER_LISTS, lists, strict=True)
    }
    if absolute and strengths.sum() > 0:  # Eq. 34
        r0 = (0.4234 * (2 * math.pi / SEEING_WAVELENGTH) ** 2 * strengths.sum()) ** (-3 / 5)
        seeing = float(SEEING_PER_RESOLUTION * SEEING_WAVELENGTH / r0 / ARCSEC)
        values["atmosphere.seeing_arcsec"] = seeing
        reader.notes.append(
            f"The profile's Cn² gives {seeing:.3g}″, which overrides atmosphere.seeing_arcsec."
        )
    values |= reader.outer_scale()
    reader.note_unused()
    Design().with_values(values)  # Holds them to the fields' limits.
    return Profile(values, tuple(dict.fromkeys(reader.notes)))
