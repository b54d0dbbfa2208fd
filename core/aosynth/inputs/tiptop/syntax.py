"""Read TIPTOP's INI and YAML as plain values. TIPTOP runs them as code; this never does."""

import configparser
import contextlib
import math
import re
from typing import Any

from aosynth.design.arithmetic import value_of
from aosynth.errors import DesignError
from aosynth.inputs.pasted import as_typed

Sections = list[tuple[str, list[tuple[str, object]]]]
"""As they are written: each value is text, or in YAML a list of texts."""

_YAML_WORDS = (
    {"~": None, "null": None, ".inf": math.inf}
    | dict.fromkeys(("true", "yes", "on"), True)
    | dict.fromkeys(("false", "no", "off"), False)
)


def _parsed(text: str) -> object:
    if text.strip().lower() in _YAML_WORDS:
        return _YAML_WORDS[text.strip().lower()]
    with contextlib.suppress(ValueError):
        return value_of(text)
    return text.strip()


def _item(value: object) -> object:
    if isinstance(value, list):
        return [_item(each) for each in value]
    # An item in quotes may be a number, but no list: each could be as large as the limit.
    return _parsed(value) if isinstance(value, str) and not re.search(r"[\[,]", value) else value


def plain_value(written: object) -> object:
    """Text that is not arithmetic stays text, and is refused where a number is needed."""
    for _ in range(2):  # The whole value may be in quotes.
        written = _parsed(written) if isinstance(written, str) else written
    return _item(written)


def _ini(text: str) -> Sections:
    parser = configparser.ConfigParser(
        interpolation=None, inline_comment_prefixes=("#", ";"), default_section="\0"
    )
    parser.optionxform = str  # type: ignore[assignment, method-assign]
    # An indented key or section would be taken as more of the value above it.
    text = re.sub(r"(?m)^[ \t]+(?=\w+[ \t]*[=:]|\[(?!None\])[A-Za-z]\w*\])", "", text)
    try:
        parser.read_string(text, "the file")
    except configparser.Error as failure:
        raise DesignError(
            f"This is not a valid INI file: {' '.join(str(failure).split())}"
        ) from None
    if parser.has_section("DEFAULT") and parser.options("DEFAULT"):
        raise DesignError("[DEFAULT] is not supported: write its keys in their own sections.")
    return [(section, list(parser[section].items())) for section in parser.sections()]


def _yaml_texts(node: Any, depth: int = 0) -> object:
    if node.id == "scalar":
        return node.value
    if node.id == "sequence" and depth < 3:
        return [_yaml_texts(item, depth + 1) for item in node.value]
    return "{…}"


def _yaml(text: str) -> Sections:
    """From the nodes: loading would keep the last of two equal keys, and read 045 as 37."""
    import yaml

    try:
        # A few nested aliases can expand to billions of items, and TIPTOP's files use none.
        if any(isinstance(token, yaml.AliasToken) for token in yaml.scan(text)):
            raise DesignError(
                "YAML aliases are not supported: write the values out, and put arithmetic on a "
                'list in quotes, as in "[200]*4".'
            )
        tree = yaml.compose(text, yaml.BaseLoader)
    except DesignError:
        raise
    except (yaml.YAMLError, ValueError, RecursionError) as failure:
        raise DesignError(f"This is not valid YAML: {' '.join(str(failure).split())}") from None
    if not isinstance(tree, yaml.MappingNode):
        raise DesignError("This is not a TIPTOP file: it must be a mapping of sections.")
    sections: Sections = []
    for name, body in tree.value:
        if body.id != "mapping" and plain_value(_yaml_texts(body)) not in (None, ""):
            raise DesignError(
                f"{_yaml_texts(name)} is in no section: a TIPTOP file is a mapping of sections."
            )
        pairs = body.value if body.id == "mapping" else []
        entries = [(str(_yaml_texts(key)), _yaml_texts(value)) for key, value in pairs]
        sections.append((str(_yaml_texts(name)), entries))
    return sections


def sections_of(text: str, is_yaml: bool) -> Sections:
    return (_yaml if is_yaml else _ini)(as_typed(text))
