"""The units in a column's name: in brackets, or as a suffix."""

import re
from collections.abc import Iterator

from aosynth.inputs.tables.units.grammar import Unit, UnitKind, parse_unit
from aosynth.inputs.tables.units.mentions import CLOSE, OPEN, Mention, marked, mentions_in
from aosynth.inputs.tables.units.statements import Measurand, UnitStatement

_BRACKETS = re.compile(f"{OPEN}([^{OPEN}{CLOSE}]*){CLOSE}")
# Words that may stand in brackets, alone or beside a unit, and do not change it.
QUALIFIERS = re.compile(
    r"(?i)(?<![^\W_])(?:in|units?|of|the|at|rms|a\.?g\.?l|a\.?m?\.?s\.?l|msl|above|ground|sea|level"
    r"|telescope|site|zenith|from|to|towards?|north|east|n|e|ccw|true|[xy]|tip|tilt|axis"
    r"|wavefront|wfe?|opd|optical|path|(?:on[\s-])?sky|(?:one|two|single|double|[12])[\s_-]?sided"
    r"|actuators?|mean|median|(?:float|int)\d*|double|real|n/a|none)(?![^\W_])"
)
# "Heights in order" gives no unit, but "heights in cubits" does.
PLAIN_AFTER_IN = re.compile(
    r"[A-Z][a-z]{2,}|[A-Z]{3,}|[xy]|order|sequence|rows?|columns?|layers?|bins?|steps?|tables?"
    r"|winter|spring|summer|autumn|fall|azimuth|elevation|altitude|tip|tilt|situ|use|full|total"
    r"|general|operation|wind|dome|lab|flight|air|brackets|parentheses|daytime|file|text|\w+ing"
)
_LOGARITHM = re.compile(r"(?i)(?<![a-z])(?:log(?:10|2|arithm\w*)?|ln|lg|db)(?![a-z])")
# A Cn² in m^(1/3) or m^(−2/3) needs a factor beyond this, so a milder one is part of a label.
_LEAST_CN2_FACTOR = 1e9


def label_of(name: str) -> str:
    """The name without its units."""
    text = marked(name)
    for mention in reversed(mentions_in(text)):
        text = f"{text[: mention.start]} {text[mention.end :]}"
    return text


def logarithm_in(name: str) -> str | None:
    found = _LOGARITHM.search(name)
    return found[0] if found else None


def _whole_unit(text: str) -> Unit | None:
    text = re.sub(r"(?i)^(k?m)(?=a[gs]l|amsl)", r"\1 ", "inch" if text == "in" else text)
    return parse_unit(text) or parse_unit(QUALIFIERS.sub(" ", text).strip(" ,;.-"))


def _in_brackets(text: str, name: str, measurand: Measurand) -> Iterator[UnitStatement]:
    unit = _whole_unit(text)
    if unit is None and not re.search(r"[^\W_]", QUALIFIERS.sub("", text)):
        return
    mentions = mentions_in(text)
    if unit is None and not measurand.is_self_evident:
        unit = parse_unit(text, rare=True)
    whole = Mention(text, unit, 0, len(text))
    if unit and not whole.is_amount:
        yield UnitStatement(text, unit, name)
    elif unit and measurand.takes(unit):
        is_factor = whole.is_power_of_ten or unit.factor == 1
        yield UnitStatement(text, unit if is_factor else None, name)
    elif measurand.is_self_evident:
        yield from _in_label(text, name, measurand)
    else:
        looks_like_a_unit = any(
            not each.is_amount or measurand.takes(each.unit) for each in mentions
        )
        yield UnitStatement(text, None, name, is_certain=looks_like_a_unit)


def _in_label(text: str, name: str, measurand: Measurand) -> Iterator[UnitStatement]:
    mentions = mentions_in(text)
    for mention in mentions:
        unit, before = mention.unit, text[: mention.start]
        is_scaled = bool(re.match(r"[x×*]", mention.text) or re.search(r"/\s*$", before))
        if unit and unit.kind == UnitKind.FACTOR:
            if measurand.is_self_evident:
                is_date = bool(re.fullmatch(r"10-\d+", mention.text))
                is_factor = max(unit.factor, 1 / unit.factor) >= _LEAST_CN2_FACTOR and not is_date
            else:
                is_factor = is_scaled or not mention.is_amount
            if is_factor:
                yield UnitStatement(mention.text, unit, name, has_loose_factor=True)
        elif not mention.is_amount:
            loose = unit is not None and unit.factor != 1 and is_scaled
            yield UnitStatement(mention.text, unit, name, has_loose_factor=loose)
        elif measurand.takes(unit) and unit and unit.kind != UnitKind.RATIO:
            yield UnitStatement(mention.text, unit, name, is_certain=False)
    after_in = re.search(r"(?i)[^\W_][\s_]+in[\s_]+([^\W\d_]{2,})\s*$", text)
    if mentions or measurand.is_self_evident or not after_in:
        return
    if not (QUALIFIERS.match(after_in[1]) or PLAIN_AFTER_IN.fullmatch(after_in[1])):
        unit = parse_unit(after_in[1], rare=True)
        yield UnitStatement(after_in[1], unit, name, is_certain=unit is not None)


def statements_in_name(name: str, measurand: Measurand) -> list[UnitStatement]:
    if logarithm := logarithm_in(name):
        return [UnitStatement(logarithm, None, name)]
    text, statements = marked(name), list[UnitStatement]()
    while found := _BRACKETS.search(text):
        statements += _in_brackets(found[1].strip(), name, measurand)
        text = f"{text[: found.start()]} {text[found.end() :]}"
    return [*statements, *_in_label(text, name, measurand)]
