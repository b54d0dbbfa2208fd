"""Questions about keys: what they are called, whether they matter, how two designs differ."""

import functools
import hashlib
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from aosynth.design.alternatives import stored_key
from aosynth.design.design import KNOWN, SECTIONS, SPECS, Design, spec_of, split_key
from aosynth.design.schema.conditions import LASER, MMSE, NATURAL
from aosynth.design.schema.fields import AUTO, Choice, File, Items, Number, Text, show
from aosynth.errors import DesignError

# A key such as "wfs.pitch_m+dm.pitch_m" moves its members together.
JOINT = "+"
BOTH_PITCHES = "wfs.pitch_m+dm.pitch_m"
BOTH_COUNTS = "wfs.lenslets+dm.pitches"

_PER_WATT = "guide_star.return_per_w"
_TIP_TILT = "tip_tilt."
_OVERRIDES = {
    "wfs.nea_arcsec": "guide_star.{source}, the flux and the detector",
    "wfs.electrons_per_s": "guide_star.{source} and wfs.throughput",
    "wfs.sky_e_per_s": "wfs.sky_mag_arcsec2",
    "guide_star.magnitudes": "guide_star.magnitude",
    "guide_star.returns_per_m2_s": "guide_star.return_per_m2_s",
    "tip_tilt.noise_mas": "tip_tilt.magnitude, the flux and the detector",
    "tip_tilt.electrons_per_s": "tip_tilt.magnitude",
    "tip_tilt.magnitudes": "tip_tilt.magnitude",
    "atmosphere.profile_file": "the four lists of layers",
    "telescope.pupil_file": "telescope.obscuration, the spiders and the segments",
}
_DELIBERATE = {
    "guide_star.positions_arcsec": ((0, 0),),
    "static.segment_piston_nm": 0,
    "static.segment_tilt_nm": 0,
    "dm.influence_file": "",
}


def members(key: str) -> list[str]:
    return [member.strip() for member in key.split(JOINT)]


def stored_members(key: str) -> set[str]:
    """The keys of the design file that a key changes."""
    return {stored_key(member.lower()) for member in members(key)}


def spread(values: Mapping[str, object]) -> dict[str, object]:
    """`values` with each joint key replaced by its members."""
    return {member: value for key, value in values.items() for member in members(key)}


def label(key: str) -> str:
    """A name that is clear without the heading of its section."""
    if key == BOTH_PITCHES:
        return "Lenslet and actuator pitch"
    if key == BOTH_COUNTS:
        return "Lenslets, with actuators to match"
    if JOINT in key:
        return " and ".join(map(label, members(key)))
    base, indices = split_key(key)
    name = KNOWN[base].label
    table = base.partition(".")[0]
    # The tip-tilt loop's fields are always named as its own, so they are no rivals to the others.
    rivals = (k for k, spec in SPECS.items() if spec.label == name and not k.startswith(_TIP_TILT))
    if base.startswith(_TIP_TILT) or len(list(rivals)) > 1:
        name = f"{SECTIONS[table].title} {name.lower()}"
    # The items of an item are a position's coordinates.
    return " ".join(
        [name, *(f"#{at + 1}" for at in indices[:1]), *("xy"[at % 2] for at in indices[1:])]
    )


@functools.lru_cache(maxsize=1024)  # The sweep menus ask for hundreds at once.
def label_with_unit(key: str) -> str:
    unit = spec_of(members(key)[0]).unit
    return f"{label(key)} ({unit})" if unit else label(key)


def number_spec(key: str) -> Number:
    """The field behind a key that must be a number."""
    specs = [spec_of(member) for member in members(key)]
    for member, spec in zip(members(key), specs, strict=True):
        if not isinstance(spec, Number):
            hint = f" Name one item, as in {member}[0]." if isinstance(spec, Items) else ""
            raise DesignError(f"{member} is not a number: it is {spec.allowed}.{hint}", member)
    assert isinstance(specs[0], Number)
    return specs[0]


def number_keys(design: Design, most_items: int | None = None) -> list[str]:
    """Every number in the design, the items of lists included."""

    def within(key: str, value: object) -> list[str]:
        if isinstance(value, tuple):
            return [
                k
                for at, item in enumerate(value[:most_items])
                for k in within(f"{key}[{at}]", item)
            ]
        return [key] if isinstance(spec_of(key), Number) else []

    return [found for key in SPECS for found in within(key, design.value(key))]


def why_idle(design: Design, key: str) -> str | None:
    """Why a key has no effect on this design, or None if it has one."""
    for condition in KNOWN[split_key(key)[0]].needs:
        if not condition.holds(design):
            return condition.otherwise
    return None


def is_of_another_system(design: Design, key: str) -> bool:
    """Whether a key belongs to a kind of source or a method that this design does not have."""
    needs = KNOWN[split_key(members(key)[0])[0]].needs
    return any(need in needs and not need.holds(design) for need in (LASER, NATURAL, MMSE))


def value_in_effect(design: Design, key: str) -> Any:
    """What to show for a key: a science band, for one, sets the wavelength."""
    derive = SPECS[key].in_effect if key in SPECS else None
    return derive(getattr(design, key.partition(".")[0])) if derive else design.value(key)


def with_companions(design: Design, key: str, option: str) -> dict[str, object]:
    """The values to set when a hand chooses an option."""
    spec, usual = SPECS[key], Design()
    brought = spec.brings.get(option, {}) if isinstance(spec, Choice) else {}
    return {key: option} | {
        k: v
        for k, v in brought.items()
        if design.value(k) == usual.value(k) or isinstance(SPECS[k], Choice)
    }


def idle_reasons(design: Design, keys: Iterable[str]) -> dict[str, str]:
    reasons = {member: why_idle(design, member) for key in keys for member in members(key)}
    if _PER_WATT in reasons and "guide_star.power_w" not in reasons:
        reasons[_PER_WATT] = reasons[_PER_WATT] or "it only turns guide_star.power_w into a return"
    if design.dm.follows_wfs and "wfs.pitch_m" in map(stored_key, reasons):  # It moves after all.
        reasons = {key: why for key, why in reasons.items() if stored_key(key) != "dm.pitch_m"}
    return {key: why for key, why in reasons.items() if why}


def idle_warnings(design: Design, keys: Iterable[str]) -> list[str]:
    return [
        f"{key} has no effect, because {why}." for key, why in idle_reasons(design, keys).items()
    ]


def override_warnings(design: Design) -> list[str]:
    """Also for what was clearly given on purpose, but has no effect."""
    given = [key for key, nothing in _DELIBERATE.items() if design.value(key) != nothing]
    source = "return_per_m2_s" if design.guide_star.is_laser else "magnitude"
    return idle_warnings(design, given) + [
        f"{key} overrides {hidden.format(source=source)}."
        for key, hidden in _OVERRIDES.items()
        if design.value(key) not in (AUTO, (), "") and not why_idle(design, key)
    ]


def signature(design: Design, stamp: str = "") -> str:
    """What every export carries: the name, and a code that differs if any value does.

    `stamp` stands for the contents of the linked files.
    """
    values = repr(
        [design.value(key) for key, spec in SPECS.items() if "." in key and not spec.newer]
    )
    newer = {
        key: pair[0] for key, pair in differences(design, Design()).items() if SPECS[key].newer
    }
    values += (repr(newer) if newer else "") + stamp
    return f"{design.name} [{hashlib.sha256(values.encode()).hexdigest()[:8]}]"


def differences(first: Design, second: Design) -> dict[str, tuple[Any, Any]]:
    pairs = {key: (first.value(key), second.value(key)) for key in SPECS}
    return {key: pair for key, pair in pairs.items() if pair[0] != pair[1]}


def parse_value(key: str, text: str) -> object:
    """A value as in TOML, or a bare word, or bare words in a list."""
    spec = spec_of(members(key)[0])
    text = text.strip()
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if isinstance(spec, Items) and not isinstance(spec.item, Items):
            words = text.removeprefix("[").removesuffix("]").split(",")
            read = str if isinstance(spec.item, Text) else _number_or_word
            return [read(word.strip()) for word in words if word.strip()]
        value = _number_or_word(text)
    return text if isinstance(spec, Text | File) and not isinstance(value, str) else value


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def parse_assignments(assignments: Iterable[str]) -> dict[str, object]:
    """`KEY=VALUE` texts as values for `Design.with_values`."""
    values = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise DesignError(f"{show(assignment)} must be KEY=VALUE, as in loop.gain=0.4.")
        values[key.strip()] = parse_value(key.strip(), text)
    return spread(values)
