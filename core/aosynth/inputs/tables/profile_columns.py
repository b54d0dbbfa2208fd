"""What the name of a profile's column says: its role, and any convention that is not ours."""

import re

from aosynth.inputs.tables.uncertainty import is_uncertainty, words_of
from aosynth.inputs.tables.units.in_names import label_of

_WIND = r"(?:wind|v|vel|velocity|speed|comp|component)*"
_SEA_LEVEL = r"\b(m?(a ?m?|m) ?s ?l|sea)\b"
# The first that matches wins, so "Cn2 heights" are heights, and "wind direction" is no speed.
_PATTERNS = {
    "thickness": r"^(?:dh|dz|deltah|δh)$|thick|width",
    "outer-scale": r"^l[0o]$|outerscale",
    "direction": r"dir|angle|azimuth|bearing|heading|towards|theta|richtung|^wd$|from",
    "wind-x": rf"^{_WIND}(?:x|u|east){_WIND}$",
    "wind-y": rf"^{_WIND}(?:y|north){_WIND}$",
    "height": r"height|^alt|altit|hauteur|altura|höhe|hoehe|^elevation|^[hz]$",
    "speed": r"speed|wind|^vel|velocity|vitesse|^(?:v|ws)$",
    "strength": r"cn2|c2n|weight|frac|strength|share|gewicht|poids|^[jpw]$",
}


def _squashed(name: str) -> str:
    return re.sub(r"[^\w%]|_", "", name.lower())


def role_of(name: str) -> str:
    if is_uncertainty(name) or "rms" in words_of(name):
        return "skip"
    bare = _squashed(label_of(re.sub(r"[(\[].*", "", name)))
    matching = (role for role, pattern in _PATTERNS.items() if re.search(pattern, bare))
    return next(matching, "strength" if re.search("(?i)%|percent", name) else "skip")


def roles_of(header: tuple[str, ...] | list[str]) -> list[str]:
    roles = [role_of(name) for name in header]
    if "wind-x" in roles and "wind-y" not in roles:  # Beside u, v is a component and no speed.
        for place, name in enumerate(header):
            if roles[place] == "speed" and "v" in words_of(name):
                roles[place] = "wind-y"
    return roles


def names_columns(cells: list[str]) -> bool:
    """Whether a line is a header rather than a title or a line of units."""
    return len(set(roles_of(cells)) - {"skip"}) >= 2 and not {"m", "km"} & {
        c.strip("[]()") for c in cells
    }


def foreign_convention(role: str, name: str) -> str | None:
    """How a column's name says that it is measured otherwise than ours."""
    words = set(words_of(name))
    if role == "height" and re.search(_SEA_LEVEL, " ".join(words_of(name))):
        return "is above sea level, but a height here is above the telescope"
    if role == "strength" and any(word.startswith("cum") for word in words):
        return "is a running total, but a strength here is each layer's own"
    if role == "direction" and words & {
        "from",
        "bearing",
        "azimuth",
        "heading",
        "north",
        "n",
        "compass",
    }:
        return (
            "seems to be by compass, or where the wind comes from, but a direction here is where "
            "it goes to, counter-clockwise from +x"
        )
    return None


def strength_kind(name: str) -> str | None:
    """ "relative" or "cn2dh", if the name's words leave no doubt."""
    squashed = _squashed(name)
    if re.search("%|frac|percent|share|relative|norm|weight", squashed):
        return "relative"
    return "cn2dh" if re.search("dh|dz|δh|deltah|integr|^j", squashed) else None
