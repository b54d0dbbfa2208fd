"""The units in a title, a comment or a footnote, and which column each of them is for."""

import functools
import re
from collections.abc import Iterator, Sequence

from aosynth.inputs.tables.uncertainty import is_uncertainty
from aosynth.inputs.tables.units.grammar import DENSITIES, UNMISTAKABLE, Unit, UnitKind, parse_unit
from aosynth.inputs.tables.units.in_names import PLAIN_AFTER_IN, QUALIFIERS, label_of
from aosynth.inputs.tables.units.mentions import CLOSE, OPEN, Mention, marked, mentions_in
from aosynth.inputs.tables.units.statements import Measurand, UnitStatement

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
_OF_THE_PAST = re.compile(
    r"(?i)\b(?:original\w*|was|were|raw|to get|convert)\b|\b(?:from|not)(?: in)?\W*$"
)
# What a title may give a unit for, though no column holds it.
_SOMETHING_ELSE = re.compile(
    r"(?i)(?<![a-z])(?:sampl(?:ing|e)|r_?0|fried|seeing|wavelengths?|lambda|diameter|aperture|rate"
    r"|exposure|latitude|longitude|elevation|temperature|pressure|isoplanatic|pixel|pitch|stroke)"
    r"(?![a-z])"
)
_A_NAMESAKE = re.compile(
    r"(?i)(?:(?:sampl\w+|frame|loop|nyquist|cut-?off|resonan\w+|greenwood)[\s_]+freq\w*"
    r"|(?:site|observatory|telescope)[\s_]+(?:altitude|height)|(?:zenith|isoplanatic)[\s_]+angle)"
    r"(?:\W+in)?\W*$"
)
_ALSO_A_NOUN = re.compile(r"(?i)pitch|spacing|pixels?|bars?|counts|waves|foot|mile|%|(?-i:M|Dam)")
_MOTION = re.compile(
    r"(?i)(?:pointing|tracking|wavefront|tip|tilt)[\s_-]+errors?|error (?=psd|spec)"
)
_A_PROPERTY = re.compile(r"(?i)\b(?:resolution|steps?|spacing|range|offset|shear)\b")
_LONGEST_LEAD = 200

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


def _is_called_a_scale(mention: Mention, lead: str) -> bool:
    return bool(re.match(r"[x×*]", mention.text) or _SAYS_SCALED.search(lead))


def _factor(mention: Mention, lead: str, line: str, measurands: Sequence[Measurand]) -> Attributed:
    """A bare number. With no column named, it is for the one that the table is about."""
    named = _named_in(lead, measurands)
    measurand, _, after = named[-1] if named else (measurands[0], "", lead)
    is_scaled = _is_called_a_scale(mention, lead)
    is_a_power = mention.is_power_of_ten and not mention.is_amount
    is_scaled |= is_a_power and bool(named) and measurand.is_self_evident
    is_unit = (
        _SAYS_UNIT.search(lead)
        or (_LISTS_UNITS.match(line) and not mention.is_amount)
        or (
            named and _INTRODUCES.search(lead) and not re.fullmatch(r"[\d.,]+|10-\d+", mention.text)
        )
    )
    if (is_unit or is_scaled) and _is_filler(after):
        yield (
            measurand,
            UnitStatement(mention.text, mention.unit, line, has_loose_factor=not is_unit),
        )


def _amount(
    mention: Mention, unit: Unit, lead: str, rest: str, line: str, measurands: Sequence[Measurand]
) -> Attributed:
    """A number and a unit: "heights in 100 m" gives a unit, and "the 10 m telescope" does not."""
    named = _named_in(lead, measurands)
    for measurand in (
        each for each in measurands if each.takes(unit) and unit.kind != UnitKind.RATIO
    ):
        is_its_own = any(each == measurand and _is_filler(after) for each, _, after in named)
        is_unmistakable = unit.kind in UNMISTAKABLE and not mention.is_amount
        is_scaled = _is_called_a_scale(mention, lead)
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


@functools.lru_cache(maxsize=1)
def _says_nothing_else(line: str, measurands: tuple[Measurand, ...]) -> bool:
    """As "All values in km", "Height, km" and "units: km, m/s" do."""
    words = label_of(line)
    for measurand in measurands:
        words = re.sub(rf"(?i)(?<![^\W_])(?:{measurand.called})(?![^\W_])", " ", words)
    return _is_filler(words) or bool(_LISTS_UNITS.match(line))


def _by_kind(statement: UnitStatement, lead: str, measurands: Sequence[Measurand]) -> Attributed:
    """A unit that follows no column's name. Among other words, it may be for anything."""
    unit, line, doubtful = statement.unit, statement.source, statement._replace(is_certain=False)
    takers = [each for each in measurands if each.takes(unit)]
    is_plain = _is_filler(lead) and _says_nothing_else(line, tuple(measurands))
    if not takers:
        is_density = re.search(r"(?i)(?:/|per).*hz|hz\W*-", statement.text)
        is_listed = is_plain and (_INTRODUCES.search(lead) or _LISTS_UNITS.match(line))
        if (is_density and measurands[0].kinds & DENSITIES) or is_listed:
            yield next(each for each in measurands if not each.is_self_evident), doubtful
    elif unit and unit.size < takers[0].least_size:
        return
    elif is_plain:
        yield takers[0], statement
        yield from ((other, doubtful) for other in takers[1:])
    elif not (
        _SOMETHING_ELSE.search(line if _is_filler(lead) else lead) or takers[0].is_self_evident
    ):
        yield takers[0], doubtful


def _may_be_an_aside(lead: str, rest: str) -> bool:
    """Such as "PSD error in %" or "altitude [m]: 2635"."""
    has_a_value = re.match(rf"{CLOSE}?\s*[:=]\s*[-+]?\.?\d", rest)
    is_of_an_error = is_uncertainty(_MOTION.sub("", lead)) and not re.search(r"(?i)\band\b", lead)
    return bool(has_a_value or is_of_an_error)


def _with_a_unit(
    mention: Mention, lead: str, rest: str, line: str, measurands: Sequence[Measurand]
) -> Attributed:
    if mention.unit and (mention.unit.factor != 1 or mention.is_amount):
        found = _amount(mention, mention.unit, lead, rest, line, measurands)
    elif mention.is_amount or re.search(r"(?<![^\W_])\d+(?:-|\s*)$", lead):
        return
    else:
        found = _unit(mention, lead, line, measurands)
    is_aside = _may_be_an_aside(lead, rest)
    for measurand, statement in found:
        if not is_aside:
            yield measurand, statement
        elif measurand.takes(statement.unit) and not measurand.is_self_evident:
            yield measurand, statement._replace(is_certain=False)


def _unknown_words(text: str, line: str, measurands: Sequence[Measurand]) -> Attributed:
    """Where the grammar calls for a unit, and the word there is no common one."""
    if found := re.search(r"(?i)(?:imperial|customary|english) units", text):
        yield from (
            (each, UnitStatement(found[0], None, line, is_certain=False))
            for each in measurands
            if each.usual
        )
    for clause in _CLAUSE_BREAK.split(text):
        if found := re.search(
            r"(?i)\b(?:log10|log|ln|logarithm)\b(?: of)?(?: the)?\W*(\w+)", clause
        ):
            for measurand, _, _ in _named_in(found[1], measurands):
                yield measurand, UnitStatement(found[0], None, line, is_certain=False)
        found = re.search(
            rf"(?i)(?:\b(?:in|units?\s*(?:of|is|are|[:=]))\s*\b|{OPEN}(?=\w+{CLOSE}))"
            rf"([^\W\d_]+(?: units)?|a\.u|log\w*(?= scale| units))(?: scale| units)?[\s.{CLOSE}]*$",
            clause,
        )
        if not found or mentions_in(found[1]) or PLAIN_AFTER_IN.fullmatch(found[1]):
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
        lead = _CLAUSE_BREAK.split(
            text[max(reached, mention.start - _LONGEST_LEAD) : mention.start]
        )[-1]
        rest, unit = text[mention.end :], mention.unit
        if unit and unit.kind == UnitKind.FACTOR:
            yield from _factor(mention, lead, line, measurands)
            continue
        is_introduced = _INTRODUCES.search(lead) or _LISTS_UNITS.match(line)
        if _ALSO_A_NOUN.fullmatch(mention.text) and not is_introduced:
            continue
        if not _A_NAMESAKE.search(lead):
            yield from _with_a_unit(mention, lead, rest, line, measurands)
        # In "heights above the 8 m mirror in km", the subject is still the heights.
        reached = reached if mention.is_amount else mention.end
    yield from _unknown_words(text, line, measurands)
