"""Which columns of a table are the frequency and the spectra of a vibration."""

import re

import numpy as np

from aosynth.design.schema.fields import show
from aosynth.errors import DesignError
from aosynth.inputs.tables.parsing import RawTable, numbers_in
from aosynth.inputs.tables.uncertainty import is_uncertainty, words_of
from aosynth.inputs.tables.units.grammar import DENSITIES, Unit, UnitKind, parse_unit
from aosynth.inputs.tables.units.in_names import label_of
from aosynth.inputs.tables.units.mentions import marked, mentions_in
from aosynth.inputs.tables.units.statements import Measurand
from aosynth.units import MAS

FREQUENCY = Measurand(
    "frequency",
    r"freq(?:s|uency|uencies|uenz)?|fréquences?|f|nu|ν|omega|ω",
    frozenset({UnitKind.FREQUENCY, UnitKind.ANGULAR_FREQUENCY}),
    "Hz, kHz, rpm or rad/s",
    Unit(UnitKind.FREQUENCY, 1.0),
)
DENSITY = Measurand(
    "spectral density",
    r"[pa]sds?|powers?|densit(?:y|ies)|spectr(?:um|a)|amplitudes?|jitter|vibrations?|tip|tilt",
    DENSITIES,
    "mas²/Hz, arcsec²/Hz, nm²/Hz or mas/√Hz",
    Unit(UnitKind.ANGLE_POWER, MAS**2),
)

_FREQUENCY_NAME = re.compile(r"(?i)freq|^(f|nu|ν|omega|ω)(?![a-z])")
_POWER_NAME = re.compile(r"(?i)psd|power|spectr|tip|tilt|jitter|mas|^[xy](?![a-z])|(/|per)\W*hz")
_STAGE = re.compile(r"(?i)open|closed|before|after|resid|corrected|\b[oc]l\b")
# Each of these is the spectrum where it stands alone, and an uncertainty beside another.
_ERROR_OR_BOUND = re.compile(
    r"(?i)(?:pointing|tracking|guiding|wavefront|jitter|tip|tilt|(?<![a-z])[xy])[\s_-]*err(?:or)?"
    r"|err(?:or)?[\s_-]*(?:psd|spectr|power)"
    r"|(?<![a-z])(?:lo|low|lower|hi|high|upper|min|max|bound|percentile|floor|[pq]\d\d)(?![a-z])"
)


def _is_frequency(name: str) -> bool:
    bare = parse_unit(name.strip(" []()"))
    return bool(_FREQUENCY_NAME.search(name)) or FREQUENCY.takes(bare)


def names_frequency(cells: list[str]) -> bool:
    return len(cells) > 1 and any(map(_is_frequency, cells))


def axes_of(name: str) -> tuple[bool, bool]:
    """Whether it is named for x, and whether for y."""
    words = set(words_of(re.sub(r"(?i)(?<=[pa]sd)(?=[xy]\b)", " ", label_of(name))))
    return bool(words & {"x", "tip"}), bool(words & {"y", "tilt"})


def _spectra(table: RawTable, others: list[int]) -> list[int]:
    def is_named(name: str) -> bool:
        has_a_unit = any(DENSITY.takes(each.unit) for each in mentions_in(marked(name)))
        return has_a_unit or bool(_POWER_NAME.search(name))

    data = [at for at in others if not is_uncertainty(_ERROR_OR_BOUND.sub(" ", table.name(at)))]
    named = [at for at in data if is_named(table.name(at))]
    if plain := [at for at in named if not _ERROR_OR_BOUND.search(table.name(at))]:
        return plain
    unnamed = [at for at in data if not _ERROR_OR_BOUND.search(table.name(at))]
    found = unnamed if unnamed and len(named) < 2 else named or data
    names = [table.name(at) for at in found]
    is_doubtful = found is unnamed and named
    is_a_pair = sorted(map(axes_of, names)) == [(False, True), (True, False)]
    if is_doubtful or (len(found) == 2 and found is not unnamed and not is_a_pair):
        raise DesignError(
            f"Among {show([table.name(at) for at in data])}, it is not clear which is a spectrum "
            'and which an uncertainty. Name them "PSD" and "PSD error".'
        )
    return found


def _refuse_a_false_pair(table: RawTable, frequency: int, powers: list[int]) -> None:
    """Two spectra are x and y, unless something says otherwise."""
    names = [table.name(at) for at in powers]
    axes = [axes_of(name) for name in names]
    if any(map(_STAGE.search, names)):
        raise DesignError(
            f"Two spectra are x and y, but {show(names)} seem to be "
            "before and after correction. Keep the one before."
        )
    if axes[0] == axes[1] and sum(axes[0]) == 1:
        raise DesignError(f"Two spectra are x and y, but {show(names)} name one axis. Keep one.")
    if any(words_of(label_of(name)) for name in names):
        return
    if remark := next(filter(is_uncertainty, table.remarks), None):
        raise DesignError(
            f"Two spectra are x and y, but by {show(remark)} one may be an uncertainty. "
            "Name the columns in a header."
        )
    first, second = (np.array(numbers_in(table, at)) for at in (frequency, powers[0]))
    counts = first[0] in (0, 1) and (np.diff(first) == 1).all()
    if counts and (np.diff(second) > 0).all() and not table.header:
        raise DesignError(
            "The first column could be Hz, or the rows' numbers. Name the columns in a header."
        )


def _rises(table: RawTable, column: int) -> bool:
    return bool((np.diff(numbers_in(table, column)) > 0).all())


def spectrum_columns(table: RawTable) -> tuple[int, list[int]]:
    """Of the frequency, and of the one or two spectra."""
    filled = table.filled
    named = [at for at in filled if _is_frequency(table.name(at))]
    named = [at for at in named if not is_uncertainty(table.name(at))]
    if not named and (any(words_of(label_of(name)) for name in table.header) or not filled):
        raise DesignError(f"None of the columns, {show(table.header)}, holds the frequency.")
    frequency = (named or filled)[0]
    powers = _spectra(table, [at for at in filled if at != frequency])
    if not 1 <= len(powers) <= 2:
        raise DesignError(
            f"The table has {table.width} columns: it needs one of Hz, and one or two of mas²/Hz. "
            "An uncertainty or an empty column is neither."
        )
    if frequency > powers[0] and _rises(table, powers[0]) and not _rises(table, frequency):
        # A title that only speaks of the columns may have been taken for their names.
        raise DesignError(
            f"The values under {show(table.name(powers[0]))} rise as frequencies do, and those "
            f"under {show(table.name(frequency))} do not. Check the order of the names."
        )
    if len(powers) == 2:
        _refuse_a_false_pair(table, frequency, powers)
    return frequency, powers
