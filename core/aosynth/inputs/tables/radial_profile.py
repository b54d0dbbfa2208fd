"""The radii and heights of an influence function, from a table."""

import re

import numpy as np

from aosynth.design.schema.fields import show
from aosynth.errors import DesignError
from aosynth.inputs.tables.parsing import RawTable, numbers_in, parse_table
from aosynth.inputs.tables.uncertainty import is_uncertainty
from aosynth.inputs.tables.units.grammar import Unit, UnitKind
from aosynth.inputs.tables.units.in_names import logarithm_in
from aosynth.inputs.tables.units.mentions import marked, mentions_in
from aosynth.inputs.tables.units.stated import StatedUnits
from aosynth.inputs.tables.units.statements import DoubtfulUnit, Measurand
from aosynth.units import Array

_RADIUS_NAME = re.compile(r"(?i)^(r|x|rho)\b|^r_|radi|dist|pitch")
_HEIGHT_NAME = re.compile("(?i)height|surface|influence|response|amplitude")
# These say that the radii are divided by something, which can only be the pitch.
_SCALED = re.compile(r"(?i)[(\[](?:norm(?:ali[sz]ed)?|d)[)\]]")
_RADIUS = Measurand(
    "radius",
    r"r|x|rho|radi(?:us|i|al)|distances?|positions?",
    frozenset({UnitKind.PITCH, UnitKind.LENGTH, UnitKind.PIXEL}),
    "pitches, mm or pixels",
    Unit(UnitKind.PITCH, 1.0),
)
# Its scale does not matter. It is listed so that its unit is not taken for the radius's.
_HEIGHT = Measurand(
    "height",
    r"z|heights?|surface|influence(?: function)?|response|amplitudes?|deflections?|displacements?",
    frozenset({UnitKind.LENGTH, UnitKind.RATIO}),
    "any linear unit",
)


def _is_header(cells: list[str]) -> bool:
    def is_a_name(cell: str) -> bool:
        has_a_unit = any(_RADIUS.takes(each.unit) for each in mentions_in(marked(cell)))
        return has_a_unit or is_uncertainty(cell) or bool(_RADIUS_NAME.search(cell))

    return len(cells) > 1 and any(map(is_a_name, cells))


def _columns(table: RawTable) -> tuple[int, int]:
    """Of the radius and of the height."""
    data = [at for at in table.filled if not is_uncertainty(table.name(at))]
    radii, heights = (
        [at for at in data if kind.search(table.name(at))] for kind in (_RADIUS_NAME, _HEIGHT_NAME)
    )
    if len(data) == 2:
        return (data[1], data[0]) if radii == data[1:] else (data[0], data[1])
    if len(radii) == len(heights) == 1 and radii != heights:
        return radii[0], heights[0]
    raise DesignError(
        f'The table has {len(data)} columns of data: name one "radius" and one "height".'
    )


def _pitch(table: RawTable, name: str, given: float | None) -> float:
    """In the unit of the radii."""
    try:
        unit = StatedUnits(table.remarks, [_RADIUS, _HEIGHT]).of(_SCALED.sub("", name), _RADIUS)
    except DoubtfulUnit as doubt:
        if given is None:
            raise DesignError(f"{doubt} Or give dm.influence_per_pitch.") from None
        return given
    if unit is None:
        return given or 1
    if unit.kind != UnitKind.PITCH:
        if given is None:
            raise DesignError(
                f"The radii, {show(name or 'column 1')}, are not in pitches, by the file's own "
                "words: give dm.influence_per_pitch, the pitch in their unit."
            )
        return given
    if given and not np.isclose(given * unit.size, 1):
        raise DesignError(
            f"The file gives its radii in pitches, but dm.influence_per_pitch is {given:g}: "
            'set it to "auto".'
        )
    return 1 / unit.size


def radial_profile(text: str, per_pitch: float | None) -> tuple[Array, Array]:
    """The radii in pitches, rising, and the heights on the file's own scale."""
    table = parse_table(text, _is_header)
    first, second = _columns(table)
    if logarithm_in(table.name(second)):
        raise DesignError(
            f"{show(table.name(second))} is a logarithm: give the heights themselves."
        )
    radii, heights = (np.array(numbers_in(table, column)) for column in (first, second))
    order = np.argsort(radii)
    return radii[order] / _pitch(table, table.name(first), per_pitch), heights[order]
