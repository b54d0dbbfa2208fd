"""What the name of a profile's column says: its role, and its unit."""

import re

from aosynth.errors import DesignError

_UNIT = r"(?:k?m|ms|ms1|mps|kmh|deg)?"
_WIND = r"(?:wind|v|vel|velocity|speed|comp|component)*"
_SEA_LEVEL = r"\b(m?(a ?m?|m) ?s ?l|sea)\b"
# The first that matches wins, so "Cn2 heights" are heights, and "wind direction" is no speed.
_PATTERNS = {
    "thickness": rf"^(?:dh|dz|deltah|δh){_UNIT}$|thick|width",
    "outer-scale": r"^l[0o](?:k?m)?$|outerscale",
    "direction": r"dir|angle|azimuth|bearing|heading|towards|theta|richtung|^wd$|from",
    "wind-x": rf"^{_WIND}(?:x|u|east){_WIND}{_UNIT}$",
    "wind-y": rf"^{_WIND}(?:y|north){_WIND}{_UNIT}$",
    "height": rf"height|^alt|altit|hauteur|altura|höhe|hoehe|^elevation|^[hz]{_UNIT}$",
    "speed": rf"speed|wind|^vel|velocity|vitesse|^(?:v|ws){_UNIT}$",
    "strength": r"cn2|c2n|weight|frac|strength|share|percent|gewicht|poids|%|^[jpw](?:m13)?$",
}
# A column of these says how much another varies, and is not that quantity.
_SCATTER = {"std", "stdev", "stddev", "sigma", "rms", "err", "error", "uncertainty", "variance"}
_FACTOR = re.compile(
    r"(?<![^\W_x])(?<![.\-])(?<![a-z]x)"
    r"(?:(?P<mantissa>\d(?:\.\d+)?)(?:(?P<times>\s*[x×*·]\s*)|(?=e)))?"
    r"(?:(?P<mark>(?<=\d)e|10\s*(?:\^|\*\*))|10(?=-)|e(?=-))\s*(?P<open>[({])?(?P<power>[-+]?\d\d?)"
    r"(?(open)[)}])(?![\d\-])"
)


def _squashed(name: str) -> str:
    return re.sub(r"[^\w%]|_", "", name.lower())


def _words(name: str) -> list[str]:
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _unit_words(name: str) -> list[str]:
    """Those in brackets, if there are any: the rest is a label, which may say anything."""
    return _words(" ".join(re.findall(r"[(\[]([^)\]]*)", name))) or _words(name)


def role_of(name: str) -> str:
    if _SCATTER & set(_words(name)):
        return "skip"
    whole, bare = _squashed(name), _squashed(re.sub(r"[(\[].*", "", name))
    matching = (role for role, pattern in _PATTERNS.items() if re.search(pattern, bare))
    return next(matching, "strength" if "%" in whole else "skip")


def roles_of(header: tuple[str, ...] | list[str]) -> list[str]:
    roles = [role_of(name) for name in header]
    if "wind-x" in roles and "wind-y" not in roles:  # Beside u, v is a component and no speed.
        for place, name in enumerate(header):
            if roles[place] == "speed" and "v" in _words(name):
                roles[place] = "wind-y"
    return roles


def names_columns(cells: list[str]) -> bool:
    """Whether a line is a header rather than a title or a line of units."""
    return len(set(roles_of(cells)) - {"skip"}) >= 2 and not {"m", "km"} & {
        c.strip("[]()") for c in cells
    }


def length_unit(name: str) -> float | None:
    """In metres; None if the name has none."""
    words = _unit_words(name)
    for spellings, size in (("km|kilomet", 1000.0), ("m$|met(?:er|re)", 1.0), ("ft|feet", 0.3048)):
        if any(re.match(spellings, word) for word in words):
            return size
    return None


def speed_unit(name: str) -> float:
    if re.search("kmh|kph|kmperh", _squashed(name)):
        return 1 / 3.6
    words = set(_unit_words(name))
    return (
        1852 / 3600
        if {"kt", "kts", "kn", "knot", "knots"} & words
        else 0.44704
        if "mph" in words
        else 1
    )


def angle_unit(name: str) -> str | None:
    if any(re.fullmatch("rad(ians?)?", word) for word in _unit_words(name)):
        return "rad"
    return "deg" if re.search("deg|°|grad", name.lower()) else None


def foreign_convention(role: str, name: str) -> str | None:
    """How a column's name says that it is measured otherwise than ours."""
    words = set(_words(name))
    if role == "height" and re.search(_SEA_LEVEL, " ".join(_words(name))):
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


def unknown_unit(role: str, name: str) -> str | None:
    """What stands in brackets after a name, if it is no unit that suits the role."""
    lengths = r"k?m|(?:kilo)?met(?:er|re)s?|ft|feet"
    speeds = (
        r"ms1?|msec|mps|met(?:er|re)s?(?:per)?s(?:ec(?:ond)?)?|kmh(?:r|1)?|kph|kts?|kn|knots?|mph"
    )
    known = {
        "height": rf"(?:{lengths})(?:agl|asl|amsl)?",
        "thickness": lengths,
        "outer-scale": lengths,
        "direction": r"deg.*|grad|rad(?:ians?)?",
    }
    pattern = known.get(role, speeds)
    for unit in re.findall(r"[(\[]([^)\]]*)[)\]]", name) if role != "strength" else ():
        if not re.fullmatch(f"{pattern}|", _squashed(unit)):
            return str(unit)
    return None


def strength_kind(name: str) -> str | None:
    """ "relative", "cn2dh" or "cn2", if the name leaves no doubt."""
    squashed = _squashed(name)
    if re.search(r"m\W*1/3", name):  # A unit outweighs any word of a label.
        return "cn2dh"
    if re.search("%|frac|percent|share|relative|norm|weight", squashed):
        return "relative"
    if re.search("m23", squashed):
        return "cn2"
    return "cn2dh" if re.search("m13|dh|dz|δh|deltah|integr|^j", squashed) else None


def factor_in(name: str) -> float:
    """As in [1e-13 m^(1/3)] or [10**(-15)m**(1/3)]. A date or a label is none."""
    if found := re.search(r"(?<![\w.])10e(-\d+)", name.lower()):
        raise DesignError(
            f"{found[0]} could mean 10^{found[1]}, or ten times that: write it as 1e…."
        )
    for found in _FACTOR.finditer(name.lower()):
        # With its superscript flattened, 10⁻¹⁵ reads 10-15, as does a day in October.
        in_unit = re.search(r"[(\[][\s×x*]*$", name[: found.start()]) and re.match(
            r"\s*(?:[)\]]|\*?\s*m(?![a-z]))", name[found.end() :]
        )
        # Outside brackets, only a power that could belong to a Cn² is taken for one.
        plainly = (found["mark"] or found["times"]) and abs(int(found["power"])) >= 9
        if in_unit or plainly:
            return float(f"{found['mantissa'] or 1}e{found['power']}")
    return 1.0
