"""What is said of a column's unit, and the one unit that all of it comes to."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from aosynth.design.schema.fields import show
from aosynth.errors import DesignError
from aosynth.inputs.tables.units.grammar import Unit, UnitKind


class Measurand(NamedTuple):
    """What a column measures."""

    noun: str
    called: str
    """A pattern for the words by which a title speaks of it."""
    kinds: frozenset[UnitKind]
    examples: str
    usual: Unit | None = None
    """What is taken when no unit is stated."""
    is_self_evident: bool = False
    """Its values show their own scale, so labels are harmless, and a factor has one meaning."""
    least_size: float = 0.0
    """A smaller unit in a title, as of a wavelength or the seeing, is for something else."""

    def takes(self, unit: Unit | None) -> bool:
        return unit is not None and unit.kind in self.kinds


class UnitStatement(NamedTuple):
    text: str
    unit: Unit | None
    """None if it is not understood."""
    source: str
    """The name or the line that it stands in."""
    is_certain: bool = True
    """False if it may be no unit, or that of something else."""
    has_loose_factor: bool = False
    """As in "PSD × 1000", where the values may be still to multiply, or multiplied already."""

    def __str__(self) -> str:
        return f"{show(self.text)} in {show(self.source)}"


class DoubtfulUnit(DesignError):
    """Words that may or may not give a column's unit."""


def are_alike(first: Unit | None, second: Unit | None) -> bool:
    return bool(
        first and second and first.kind == second.kind and math.isclose(first.size, second.size)
    )


def _checked(statement: UnitStatement, measurand: Measurand) -> Unit:
    unit = statement.unit
    if unit is None or not (unit.kind == UnitKind.FACTOR or measurand.takes(unit)):
        case = " The case tells mHz from MHz." * bool(re.search("mhz|MHZ|Mhz", statement.text))
        raise DesignError(
            f"{statement} is no known unit for the {measurand.noun}: "
            f"use {measurand.examples}.{case}"
        )
    if found := re.search(r"(?i)(?<![\d.])10e([-+]?\d+)", statement.text):
        raise DesignError(
            f"{found[0]} could mean 10^{found[1]}, or ten times that: write it as 1e{found[1]}."
        )
    enlarges = unit.factor > 1 and (measurand.is_self_evident or unit.kind == UnitKind.FACTOR)
    if enlarges or (statement.has_loose_factor and not measurand.is_self_evident):
        raise DesignError(
            f"{statement} could mean that the values are to be multiplied by {unit.factor:g}, or "
            "that they have been. In the column's name, put the factor that they still need in "
            "brackets, in front of the unit."
        )
    return unit


def _disagreement(first: UnitStatement, second: UnitStatement, measurand: Measurand) -> DesignError:
    return DesignError(
        f"Two units are given for the {measurand.noun}, and they disagree: {first}, and {second}. "
        "Keep the right one."
    )


def agreed_unit(statements: Sequence[UnitStatement], measurand: Measurand) -> Unit | None:
    """None if none is stated. Its kind is FACTOR if only a factor is."""
    certain = [(each, _checked(each, measurand)) for each in statements if each.is_certain]
    factors = [pair for pair in certain if pair[1].kind == UnitKind.FACTOR]
    units = [pair for pair in certain if pair[1].kind != UnitKind.FACTOR]
    for group in (factors, units):
        for statement, unit in group[1:]:
            if not are_alike(unit, group[0][1]):
                raise _disagreement(group[0][0], statement, measurand)
    if not units:
        for statement in statements:
            if not (statement.is_certain or are_alike(statement.unit, measurand.usual)):
                raise DoubtfulUnit(_doubt(statement, measurand))
        return factors[0][1] if factors else None
    statement, unit = max(units, key=lambda pair: pair[1].factor != 1)
    if not factors or math.isclose(factor := factors[0][1].factor, unit.factor):
        return unit
    if unit.factor != 1:
        raise _disagreement(statement, factors[0][0], measurand)
    return Unit(unit.kind, unit.size * factor, factor)


def _doubt(statement: UnitStatement, measurand: Measurand) -> str:
    fits = measurand.takes(statement.unit)
    return (
        f"{statement} {'may or may not be the' if fits else 'is no known'} unit for the "
        f"{measurand.noun}. Put its unit, such as {measurand.examples}, in brackets after the "
        "column's name."
    )
