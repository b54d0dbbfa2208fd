"""Find what looks like a unit in a name or a sentence, and how far it reaches."""

import difflib
import math
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from aosynth.inputs.tables.units.grammar import CONNECTIVE, Unit, UnitKind, parse_unit
from aosynth.inputs.tables.units.words import PREFIX_NAMES

# These stand for the brackets that set a unit apart, as against those within a unit.
OPEN, CLOSE = "‹", "›"
_QUANTITY = (
    r"(?:heights?|altitude|alt|thickness|scale|speed|wind|velocity|vel|direction|dir|angle"
    r"|frequency|freq|omega|psd|asd|radius|distance|cn2dh|cn2)"
)
_SYMBOL = r"(?:[hzvfrxνω]|d[hz]|v[xy]|w[sd]|nu|rho)"
_NOT_GLUED = ("fft", "hum", "rum")
_TOKEN = re.compile(r"[^\W\d_]+|\d+(?:\.\d+)?|\S")
_PUNCTUATION = set('/^*·⋅×.,-+(){}√_%°′"')
_MOST_TOKENS = 24
_PART_OF_A_UNIT_BEFORE = re.compile(r"(?i)(?:[\^/√*]|sqrt|rt|root|(?<![a-z])per)\s*$")
_PART_OF_A_UNIT = re.compile(r"\([-+]?\d/\d\)|\([^()]*\)(?:\s*[\^/*]|-?\d)")
_RUNS_ON = re.compile(rf"(?i)(?:[\s_]*(?:/|\^|\*\*|per(?![a-z]))[\s_]*[^\s,;{OPEN}{CLOSE}]+)+")
_RUNS_BACK = re.compile(rf"(?i)([^\s_,;:={OPEN}{CLOSE}]+?)[\s_]*(/|(?<![a-z])per)[\s_]*$")
# "Height/km" and "f/Hz" are each a name and its unit, but "in V/Hz" is a unit.
_NAME_OVER_UNIT = re.compile(
    rf"(?i)(?:{_QUANTITY}|(?<![^\W_])(?<!in )(?<!{OPEN})(?-i:(?!V)){_SYMBOL})\s*/\s*$"
)
_SHAPED_LIKE_A_UNIT = re.compile(
    rf"(?i)[^\W\d]+(?:\^|\*\*)[-+({{]*\d[^\s,;{CLOSE}]*"
    r"|(?<![^\W_])g2(?![^\W_])|per[\s_]bin"
    rf"|(?:{'|'.join(PREFIX_NAMES)})[a-z]+(?=[\s.]*(?:$|{CLOSE}))"
)


class Mention(NamedTuple):
    text: str
    unit: Unit | None
    """None if it looks like a unit, but is not understood."""
    start: int
    end: int

    @property
    def is_amount(self) -> bool:
        """As in "10 m" or "2 kHz", which are more often a measurement than a unit."""
        return bool(re.match(r"\d[\d.,]*(?![\d.,]|[eE][-+]?\d|\s*[-+^*×x/])", self.text))

    @property
    def is_power_of_ten(self) -> bool:
        power = math.log10(self.unit.factor) if self.unit else 0
        return power != 0 and math.isclose(power, round(power))


def plain_letters(text: str) -> str:
    """Without superscripts, and without the look-alikes of a minus, a slash or a degree."""
    text = re.sub(r"(?<=10)(?=[⁻⁺⁰¹²³⁴-⁹])", "^", text).replace("º", "°").replace("˚", "°")
    return re.sub("[⁄∕]", "/", unicodedata.normalize("NFKC", text)).replace("−", "-")


def _unglued(found: re.Match[str]) -> str:
    """ "heightkm" as "height km", and "windSpeedKnots" as three words."""
    word = found[0]
    if found.start() == 0 and word.lower() in ("hm", "hft"):  # A height, and no hectometre.
        return f"{word[0]} {word[1:]}"
    if parse_unit(word) or CONNECTIVE.fullmatch(word) or word.lower() in _NOT_GLUED:
        return word
    for label in (rf".*{_QUANTITY}", _SYMBOL):
        if glued := re.fullmatch(rf"(?i)({label})(.+)", word):
            unit = parse_unit(glued[2])
            if unit and unit.kind not in (UnitKind.TIME, UnitKind.FACTOR):
                return f"{glued[1]} {glued[2]}"
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", word)


def marked(text: str) -> str:
    """Ready for `mentions_in`: the brackets that set something apart are OPEN and CLOSE."""
    text = re.sub(r"\\(?:mathrm|text)\{([^{}]*)\}", r"\1", plain_letters(text))
    text = re.sub(r"(?i)[$\\]|[\s_]*(?:per[\s_]|/)axis", "", text.replace("\\mu", "μ"))
    letters = list(re.sub(r"[^\W_]+", _unglued, re.sub("[–‐‑]", "-", text)))
    text, opened = "".join(letters), list[tuple[int, bool]]()
    for at, letter in enumerate(text):
        if letter in "([{":
            within = letter != "[" and bool(
                _PART_OF_A_UNIT_BEFORE.search(text[max(at - 8, 0) : at])
                or _PART_OF_A_UNIT.match(text, at)
            )
            opened.append((at, within or any(inner for _, inner in opened[-1:])))
        elif letter in ")]}" and opened:
            start, within = opened.pop()
            if not within:
                letters[start], letters[at] = OPEN, CLOSE
    return "".join(letters)


def _may_be_in_a_unit(token: str) -> bool:
    if token[0].isalpha():
        return bool(CONNECTIVE.fullmatch(token) or parse_unit(token))
    return token[0].isdigit() or token in _PUNCTUATION


def _longest_from(text: str, tokens: list[re.Match[str]]) -> Mention | None:
    """Units side by side, as in "km m/s deg", are several, unless their product means something."""
    start, found = tokens[0].start(), list[Mention]()
    if re.fullmatch(r"(?i)[-+_.,/^)}\"]|of|rms|per", tokens[0][0]):
        return None
    for token in tokens:
        if not _may_be_in_a_unit(token[0]):
            break
        end = token.end()
        if token[0] == "_" or (text[end - 1].isalnum() and text[end : end + 1].isalnum()):
            continue
        if unit := parse_unit(text[start:end]):
            found.append(Mention(text[start:end], unit, start, end))
    whole = [each for each in found if not _RUNS_ON.match(text, each.end)]
    meaningful = [each for each in whole if each.unit and each.unit.kind != UnitKind.OTHER]
    apart = [each for each in meaningful if not re.match(r"[-*·⋅.(]\S|\s+sq", text[each.end :])]
    return next((each[-1] for each in (apart, whole, found) if each), None)


def _with_its_neighbours(text: str, mention: Mention) -> Mention:
    """A known word in an unknown unit, as in "furlongs/s" or "mili-rad", is not that unit."""
    start, end = mention.start, mention.end
    before = text[max(start - 40, 0) : start]
    if (back := _RUNS_BACK.search(before)) and not _NAME_OVER_UNIT.search(before):
        start -= len(back[0])
    elif (word := re.search(r"([^\W\d_]{3,})[\s_-]$", before)) and difflib.get_close_matches(
        word[1].lower(), PREFIX_NAMES, cutoff=0.85
    ):
        start -= len(word[0])
    if onward := _RUNS_ON.match(text, end):
        end = onward.end()
    if (start, end) == (mention.start, mention.end):
        return mention
    return Mention(text[start:end], None, start, end)


def _is_a_plain_word(text: str, mention: Mention) -> bool:
    """A height's h, the mirror M2, a possessive's s, or a number that is no factor."""
    if mention.unit and mention.unit.kind == UnitKind.FACTOR:
        dated = re.search(r"\w[-.:]$|\d\d/$", text[max(mention.start - 3, 0) : mention.start])
        numbered = not re.search(r"[-+^eE]|\*\*", mention.text) and not mention.is_power_of_ten
        return numbered or bool(dated and not mention.is_amount)
    is_time = mention.unit is not None and mention.unit.kind == UnitKind.TIME
    return is_time or bool(re.fullmatch(r"M[\s-]?\d|(?i:cyc\w*|rev\w*)", mention.text))


def _known_or_partly_known(text: str) -> Iterator[Mention]:
    tokens, reached = list(_TOKEN.finditer(text)), 0
    for place, token in enumerate(tokens):
        at = token.start()
        if at < reached or (at and text[at - 1].isalnum() and token[0][0].isalnum()):
            continue
        if not (mention := _longest_from(text, tokens[place : place + _MOST_TOKENS])):
            continue
        if mention.unit and mention.unit.kind != UnitKind.FACTOR:
            mention = _with_its_neighbours(text, mention)
        if not _is_a_plain_word(text, mention):
            reached = mention.end
            yield mention


def mentions_in(text: str) -> list[Mention]:
    """In the order of the text, which is `marked`."""
    found = list(_known_or_partly_known(text))
    for shaped in _SHAPED_LIKE_A_UNIT.finditer(text):
        start, end = shaped.span()
        is_new = all(end <= each.start or each.end <= start for each in found)
        if is_new and not re.search(r"(?i)(?:c_?n?|n)\^", shaped[0]):  # Cn^2 is a name.
            found.append(Mention(shaped[0], None, start, end))
    return sorted(found, key=lambda mention: mention.start)
