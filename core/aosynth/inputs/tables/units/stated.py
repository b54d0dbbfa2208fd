"""The unit of each column of a table, from wherever the file states it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from aosynth.inputs.tables.units.grammar import Unit
from aosynth.inputs.tables.units.in_names import statements_in_name
from aosynth.inputs.tables.units.in_remarks import statements_in_remark
from aosynth.inputs.tables.units.statements import Measurand, UnitStatement, agreed_unit, are_alike


class StatedUnits:
    def __init__(self, remarks: Iterable[str], measurands: Sequence[Measurand]) -> None:
        """`measurands` are all that such a file may hold, with its main one first."""
        self.notes: list[str] = []
        """Of each conversion that rests on a remark alone, since a sentence can be misread."""
        self._remarked = defaultdict[Measurand, list[UnitStatement]](list)
        for line in remarks:
            for measurand, statement in statements_in_remark(line, measurands):
                self._remarked[measurand].append(statement)

    def of(self, name: str, measurand: Measurand) -> Unit | None:
        """None if nothing is stated. Raises if what is stated is unknown, unfit or at odds."""
        named, remarked = statements_in_name(name, measurand), self._remarked[measurand]
        unit = agreed_unit([*named, *remarked], measurand)
        is_converted = measurand.usual and not are_alike(unit, measurand.usual)
        if is_converted and not any(each.is_certain for each in named):
            said = [each for each in remarked if each.is_certain][:1]
            self.notes += (
                f"The unit of the {measurand.noun} is taken from {each}." for each in said
            )
        return unit
