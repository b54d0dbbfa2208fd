"""The units in a title, a comment or a footnote, and which column each of them is for."""

import re
from collections.abc import Iterator, Sequence

from aosynth.inputs.tables.uncertainty import is_uncertainty
from aosynth.inputs.tables.units.grammar import DENSITIES, UNMISTAKABLE, Unit, UnitKind, parse_unit
from aosynth.inputs.tables.units.in_names import QUALIFIERS, label_of
from aosynth.inputs.tables.units.mentions import CLOSE, OPEN, Mention, marked, mentions_in
from aosynth.inputs.tables.units.statements import Measurand, UnitStatement
from aosynth.units import ARCSEC

_CLAUSE_BREAK = re.compile(r"[;|\t]|,(?!000)|\.\s")
_ENDS_A_CLAUSE = re.compile(rf"\s*(?:$|[,;.|\t{OPEN}{CLOSE}]|and\b)")
_FILLER = re.compile(
    r"(?i)(?<![^\W_])(?:in|of|units?|is|are|all|the|and|for|note|values?|data|given|measured"
    r"|expressed|here|below|axis|col(?:umn)?s?\s*\d*|by|multipl\w+|divided?|scaled|factor|times"
    r"|rms|en|with|name)(?![^\W_])|[\W\d_]"
)
_INTRODUCES = re.compile(rf"(?i)(?:(?<![a-z])(?:in|en|units?(?: of| is| are)?)\W*|{OPEN}\s*)$")
_SAYS_UNIT = re.compile(r"(?i)(?<![a-z])units?(?: of| is| are)?\W*$")
_LISTS_UNITS = re.compile(r"(?i)\W*units?\b")
_SAYS_SCALED = re.compile(r"(?i)(?<![a-z])(?:multipl|divid|scaled|factor|times)")
_OF_THE_PAST = re.compile(r"(?i)\b(?:from|original\w*|was|were|not|raw|to get|convert)\b")
# What a title may give a unit for, though no column holds it.
_SOMETHING_ELSE = re.compile(
    r"(?i)(?<![a-z])(?:sampl\w+|frame|loop|nyquist|cut-?off|resonan\w+|site|observatory|telescope"
    r"|zenith|r_?0|fried|seeing|wavelength|lambda|diameter|aperture|rate|exposure|latitude"
    r"|longitude|elevation|temperature|pressure|isoplanatic|pixel|pitch|stroke|total|greenwood)"
    r"(?![a-z])"
)
_A_PROPERTY = re.compile(r"(?i)\b(?:resolution|steps?|spacing|range|offset|shear)\b")
# "Heights in order" gives no unit, but "heights in cubits" does.
_PLAIN_AFTER_IN = re.compile(
    r"[A-Z][a-z]{2,}|[A-Z]{3,}|[xy]|order|sequence|rows?|columns?|layers?|bins?|steps?|tables?"
    r"|winter|spring|summer|autumn|fall|azimuth|elevation|altitude|tip|tilt|situ|use|full|total"
    r"|general|operation|wind|dome|lab|flight|air|brackets|parentheses|daytime|file|text|\w+ing"
)
# An arcminute or less is the unit of the seeing or of a field, and never of a wind's direction.
_LARGEST_SKY_ANGLE = 61 * ARCSEC

Attributed = Iterator[tuple[Measurand, UnitStatement]]


def _named_in(lead: str, measurands: Sequence[Measurand]) -> list[tuple[Measurand, str, str]]:
    """Each that the words speak of, with what stands before and after. The last named is last."""
    named = []
    for measurand in measurands:
        if found := list(re.finditer(rf"(?i)(?<![^\W_])(?:{measurand.called})(?![^\W_])", lead)):
            named.append((measurand, lead[: found[-1].start()], lead[found[-1].end() :]))
    return sorted(named, key=lambda each: -len(each[2]))


def _is_filler(words: str) -> bool:
    return not _FILLER.sub("", words)


def _factor(mention: Mention, lead: str, line: str, measurands: Sequence[Measurand]) -> Attributed:
    """A bare number. With no column named, it is for the one that the table is about."""
    named = _named_in(lead, measurands)
    measurand, _, after = named[-1] if named else (measurands[0], "", lead)
    is_scaled = bool(re.match(r"[x×*]", mention.text) or _SAYS_SCALED.search(lead))
    is_unit = _SAYS_UNIT.search(lead) or (
        named and _INTRODUCES.search(lead) and not re.fullmatch(r"[\d.,]+|10-\d+", mention.text)
    )
    if (is_unit or is_scaled) and _is_filler(after):
        yield measurand, UnitStatement(mention.text, mention.unit, line, True, not is_unit)


def _amount(
    mention: Mention, lead: str, rest: str, line: str, measurands: Sequence[Measurand]
) -> Attributed:
    """A number and a unit: "heights in 100 m" gives a unit, and "the 10 m telescope" does not."""
    unit, named = mention.unit, _named_in(lead, measurands)
    assert unit is not None
    for measurand in (
        each for each in measurands if each.takes(unit) and unit.kind != UnitKind.RATIO
    ):
        is_its_own = any(each == measurand and _is_filler(after) for each, _, after in named)
        is_unmistakable = unit.kind in UNMISTAKABLE and not mention.is_amount
        is_scaled = bool(re.match(r"[x×*]", mention.text) or _SAYS_SCALED.search(lead))
        is_introduced = (
            _SAYS_UNIT.search(lead)
            or _LISTS_UNITS.match(line)
            or re.search(r"(?i)\bin\s*$", lead)
            or (is_its_own and lead.rstrip().endswith(OPEN) and not mention.is_amount)
        )
        is_plain = is_its_own or (not named and _is_filler(lead))
        if (is_unmistakable and _INTRODUCES.search(lead)) or (
            is_plain and is_introduced and (_ENDS_A_CLAUSE.match(rest) or not mention.is_amount)
        ):
            yield measurand, UnitStatement(mention.text, unit, line)
        elif is_plain and (is_scaled or (is_unmistakable and mention.is_power_of_ten)):
            yield measurand, UnitStatement(mention.text, unit, line, has_loose_factor=True)
        elif is_its_own and mention.is_power_of_ten and lead.rstrip().endswith(OPEN):
            yield measurand, UnitStatement(mention.text, unit, line, is_certain=False)
        elif unit.kind in DENSITIES:
            bare = Unit(unit.kind, unit.size / unit.factor)
            yield measurand, UnitStatement(mention.text, bare, line, is_certain=False)


def _unit(mention: Mention, lead: str, line: str, measurands: Sequence[Measurand]) -> Attributed:
    unit, named = mention.unit, _named_in(lead, measurands)
    statement = UnitStatement(mention.text, unit, line, not _OF_THE_PAST.search(lead))
    doubtful, is_introduced = statement._replace(is_certain=False), _INTRODUCES.search(lead)
    takers = [each for each in measurands if each.takes(unit)]
    if its_own := [(each, after) for each, _, after in named if each in takers]:
        for measurand, after in its_own:
            is_plain = _is_filler(after) or (is_introduced and not _A_PROPERTY.search(after))
            is_evident = unit is not None and unit.kind in UNMISTAKABLE
            yield measurand, statement if is_plain or is_evident else doubtful
    elif unit and unit.kind in UNMISTAKABLE and takers:
        yield takers[0], statement
    elif named and _is_filler(named[-1][2]):
        # "Jitter (mas)" may head a spectrum in mas²/Hz.
        measurand = named[-1][0]
        is_its_root = unit and unit.kind in (UnitKind.ANGLE, UnitKind.LENGTH)
        yield measurand, doubtful if is_its_root and measurand.kinds & DENSITIES else statement
    else:
        yield from _by_kind(statement, lead, measurands)


def _says_nothing_else(line: str, measurands: Sequence[Measurand]) -> bool:
    """As "All values in km", "Height, km" and "units: km, m/s" do."""
    words = label_of(line)
    for measurand in measurands:
        words = re.sub(rf"(?i)(?<![^\W_])(?:{measurand.called})(?![^\W_])", " ", words)
    return _is_filler(words) or bool(_LISTS_UNITS.match(line))


def _by_kind(statement: UnitStatement, lead: str, measurands: Sequence[Measurand]) -> Attributed:
    """A unit that follows no column's name. Among other words, it may be for anything."""
    unit, line, doubtful = statement.unit, statement.source, statement._replace(is_certain=False)
    takers = [each for each in measurands if each.takes(unit)]
    is_plain = _is_filler(lead) and _says_nothing_else(line, measurands)
    if not takers:
        is_density = re.search(r"(?i)(?:/|per).*hz|hz\W*-", statement.text)
        is_listed = is_plain and (_INTRODUCES.search(lead) or _LISTS_UNITS.match(line))
        if (is_density and measurands[0].kinds & DENSITIES) or is_listed:
            yield next(each for each in measurands if not each.is_self_evident), doubtful
    elif unit and unit.kind == UnitKind.ANGLE and unit.size <= _LARGEST_SKY_ANGLE:
        return
    elif is_plain:
        yield takers[0], statement
        yield from ((other, doubtful) for other in takers[1:])
    elif not (_SOMETHING_ELSE.search(lead) or takers[0].is_self_evident):
        if _INTRODUCES.search(lead) or _is_filler(lead):
            yield takers[0], doubtful


def _is_about_something_else(lead: str, rest: str, measurands: Sequence[Measurand]) -> bool:
    """Such as "sampling frequency in kHz", "PSD error in %" or "altitude [m]: 2635"."""
    named = _named_in(lead, measurands)
    qualified = named and _SOMETHING_ELSE.search("".join(named[-1][1].split()[-1:]))
    has_a_value = re.match(rf"{CLOSE}?\s*[:=]\s*[-+]?\.?\d", rest)
    is_of_an_error = is_uncertainty(lead) and not re.search(r"(?i)\b(?:and|rms)\b", lead)
    return bool(qualified or has_a_value or is_of_an_error)


def _unknown_words(text: str, line: str, measurands: Sequence[Measurand]) -> Attributed:
    """Where the grammar calls for a unit, and the word there is no common one."""
    for clause in _CLAUSE_BREAK.split(text):
        found = re.search(
            rf"(?i)(?:\b(?:in|units?\s*(?:of|is|are|[:=]))\s*\b|{OPEN}(?=\w+{CLOSE}))"
            rf"([^\W\d_]+(?: units)?|a\.u|log\w*(?= scale| units))(?: scale| units)?[\s.{CLOSE}]*$",
            clause,
        )
        if not found or mentions_in(found[1]) or _PLAIN_AFTER_IN.fullmatch(found[1]):
            continue
        lead = clause[: found.start()]
        for measurand, before, after in _named_in(lead, measurands)[-1:]:
            is_bare = _is_filler(after) and not _FILLER.sub("", re.sub(r"(?i)wind", "", before))
            if not is_bare or measurand.is_self_evident or re.match("(?i)lin|si ", found[1]):
                continue
            unit = parse_unit(found[1], rare=True)
            if measurand.takes(unit):
                yield measurand, UnitStatement(found[1], unit, line)
            elif not QUALIFIERS.fullmatch(found[1]):
                yield measurand, UnitStatement(found[1], None, line, is_certain=False)


def statements_in_remark(line: str, measurands: Sequence[Measurand]) -> Attributed:
    """The first measurand is the one that the table is about."""
    text, reached = marked(line), 0
    for mention in mentions_in(text):
        lead = _CLAUSE_BREAK.split(text[reached : mention.start])[-1]
        rest, unit = text[mention.end :], mention.unit
        is_numbered = bool(
            re.search(r"\d[\s-]*$", lead[-3:]) and re.search(r"(?<![^\W_])\d+\W*$", lead)
        )
        is_a_noun = not _INTRODUCES.search(lead) and re.match(r"\s+(?!for|and|[\d%°])[^\W\d]", rest)
        if unit and unit.kind == UnitKind.FACTOR:
            yield from _factor(mention, lead, line, measurands)
            continue
        if _is_about_something_else(lead, rest, measurands):
            pass
        elif unit and (unit.factor != 1 or mention.is_amount):
            yield from _amount(mention, lead, rest, line, measurands)
        elif is_numbered or mention.is_amount:
            pass
        elif not is_a_noun or (unit and unit.kind in UNMISTAKABLE) or mentions_in(rest[:12]):
            yield from _unit(mention, lead, line, measurands)
        # In "heights above the 8 m mirror in km", the subject is still the heights.
        reached = reached if mention.is_amount else mention.end
    yield from _unknown_words(text, line, measurands)
