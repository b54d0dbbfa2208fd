"""Messages for the window, which name a field by its label and not by its key."""

import re

from aosynth.design import keys
from aosynth.design.design import spec_of
from aosynth.errors import DesignError

# Not within a path or a file's name, and with its value if that is a number.
_KEY = re.compile(
    r"(?<![\w./\\\"-])([a-z_]+\.[a-z0-9_]+(?:\[\d+\])*)(?![\w/\\-]|\.\w)"
    r"( = -?\d+(?:\.\d+)?(?:e[-+]?\d+)?(?![\w.,]\w))?"
)


def _labelled(found: re.Match[str]) -> str:
    try:
        label, unit = keys.label(found[1]), spec_of(found[1]).unit
    except DesignError:
        return found[0]
    return f"{label}{found[2]} {unit}".strip() if found[2] else label


def in_labels(message: object) -> str:
    return _KEY.sub(_labelled, str(message))
