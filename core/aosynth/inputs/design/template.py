"""Write values into the text of an older design file, so that its comments and layout stay.

Only `key = value` under `[table]` is kept in place. Any other way to give a value (a dotted,
indexed or second key, or an inline table) leaves just its comments, so no value is given twice.
"""

import contextlib
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import tomlkit

from aosynth.design.alternatives import stored_key

Values = Mapping[str, object]
TOP = ""
PINS, LETTER = "pins", "letter"

_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\])*"'''
    r"""|'''.*?'{3,5}|'[^']*'|#[^\n]*|[\[\]{}=\n]""",
    re.DOTALL,
)
_ESCAPES = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t"}
_LINE_WIDTH = 100


def _escaped(letter: str) -> str:
    code = f"\\u{ord(letter):04x}" if ord(letter) <= 0xFFFF else f"\\U{ord(letter):08x}"
    return _ESCAPES.get(letter, letter if letter.isprintable() else code)


def _literal(value: object) -> str:
    if isinstance(value, str):
        return f'"{"".join(map(_escaped, value))}"'
    if not isinstance(value, list | tuple):
        return repr(value).lower()
    items = [*map(_literal, value)]
    if sum(map(len, items)) > _LINE_WIDTH and isinstance(value[0], str):
        return "[\n" + "".join(f"    {item},\n" for item in items) + "]"
    return f"[{', '.join(items)}]"


def _plain(value: object) -> object:
    return [*map(_plain, value)] if isinstance(value, list | tuple) else value


def comments_in(text: str) -> list[str]:
    """The text must be valid TOML."""
    return [token for token in _TOKEN.findall(text) if token.startswith("#")]


def _comment_lines(text: str) -> str:
    return "".join(f"{comment}\n" for comment in comments_in(text))


class Statement(NamedTuple):
    """A header, a key with its whole value, or a line with neither."""

    text: str
    equals: int
    """Where the sign after the key is, or 0."""

    @property
    def is_header(self) -> bool:
        return self.text.lstrip().startswith("[")

    @property
    def names(self) -> list[str]:
        """The parts of the dotted key or the header."""
        found: Any = tomllib.loads(f"{self.text[: self.equals]}=0" if self.equals else self.text)
        names = []
        while isinstance(found, dict) and found:
            name, found = found.popitem()
            names.append(name.strip().lower())
        return names

    @property
    def value(self) -> Any:
        return tomllib.loads(f"value{self.text[self.equals :]}")["value"]

    def renamed(self, name: str) -> "Statement":
        return Statement(f"{name} {self.text[self.equals :]}", len(name) + 1)

    def holding(self, value: object) -> str:
        old, new = self.value, _plain(value)
        if old == new:
            return self.text
        key, rest = self.text[: self.equals + 1], self.text[self.equals + 1 :]
        if isinstance(old, list) and isinstance(new, list) and rest.count("\n") > 1:
            with contextlib.suppress(ValueError):  # tomlkit leaves a comma that begins a line.
                edited = Statement(key + _item_by_item(rest, new), self.equals)
                if edited.value == new:
                    return edited.text
        comments = "  ".join(comments_in(rest))
        return f"{key} {_literal(new)}{'  ' * bool(comments)}{comments}\n"


def _item_by_item(text: str, items: list[object]) -> str:
    """For the comments that a list of several lines may hold."""
    document = tomlkit.parse(f"list={text}")
    old: Any = document["list"]
    while len(old) > len(items):
        old.pop()
    for at, item in enumerate(items):
        if at == len(old):
            old.append(tomlkit.value(_literal(item)))
        elif old[at] != item:
            old[at] = tomlkit.value(_literal(item))
    return tomlkit.dumps(document).removeprefix("list=")


def _statements(text: str) -> Iterator[Statement]:
    text += "\n" * bool(text and not text.endswith("\n"))
    start = depth = equals = 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if token[0] == "=" and not equals:
            equals = token.start() - start
        elif token[0] == "\n" and not depth:
            yield Statement(text[start : token.end()], equals)
            start, equals = token.end(), 0


def _blocks(text: str) -> list[list[Statement]]:
    """What comes before any header, and then each header with all that is under it."""
    blocks: list[list[Statement]] = [[]]
    for statement in _statements(text):
        if statement.is_header:
            blocks.append([])
        blocks[-1].append(statement)
    return blocks


def _lines(values: Values) -> str:
    return "".join(f"{name} = {_literal(value)}\n" for name, value in values.items())


def _filled(block: list[Statement], table: str, values: Values) -> str:
    left, lines = dict(values), []
    end = 1 if table else len(block)
    for statement in block:
        if not statement.equals:
            lines.append(statement.text)
            continue
        written = ".".join(statement.names)
        name = stored_key(f"{table}.{written}").partition(".")[2]
        if name in left:
            kept = statement if name == written else statement.renamed(name)
            lines.append(kept.holding(left.pop(name)))
            end = len(lines)
        else:
            lines.append(_comment_lines(statement.text))
    return "".join([*lines[:end], _lines(left), *lines[end:]])


def _letter_in(block: list[Statement]) -> str:
    letters = (each.value for each in block if each.equals and each.names == [LETTER])
    return str(next(letters, "")).strip().upper()


def _with_table(text: str, table: str) -> str:
    return text + "\n" * (not text.endswith("\n\n")) + table


def written_into(template: str, tables: Mapping[str, Values], pins: Sequence[Values]) -> str:
    """`tables` has the keys before any header under `TOP`. The pins go last, written afresh."""
    top, *blocks = _blocks(template)
    left, beside_pins, letter = dict(tables), {pin[LETTER]: "" for pin in pins}, ""
    text = _filled(top, TOP, left.pop(TOP))
    for block in blocks:
        name, whole = ".".join(block[0].names), "".join(each.text for each in block)
        letter = _letter_in(block) if name == PINS else letter
        if name in left:
            text += _filled(block, name, left.pop(name))
        elif name.partition(".")[0] == PINS and letter in beside_pins:
            beside_pins[letter] += _comment_lines(whole)
        else:
            text += _comment_lines(whole)
    for name, values in left.items():
        text = _with_table(text, f"[{name}]\n{_lines(values)}")
    for pin in pins:
        text = _with_table(text, f"[[{PINS}]]\n{beside_pins[pin[LETTER]]}{_lines(pin)}")
    return text
