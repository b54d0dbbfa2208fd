"""The window's words for fields: labels in place of keys, in messages, searches and legends."""

import re
from collections.abc import Container

from aosynth.design import keys
from aosynth.design.design import SECTIONS, SPECS, Design, spec_of
from aosynth.design.schema.fields import Choice, Number, Switch, show
from aosynth.errors import DesignError

_IMAGE_BAND = {"science.band", "science.wavelength_um"}
_TUNED = (".integration_ms", ".gain")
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
    """For the window. An error may have other words for that."""
    return _KEY.sub(_labelled, getattr(message, "in_window", None) or str(message))


def search_words(key: str) -> str:
    """What a search should find a key by, besides its label."""
    table = SECTIONS.get(key.partition(".")[0])
    return f"{key} {table.title if table else ''} {spec_of(keys.members(key)[0]).help}"


def key_with_value(key: str, value: object) -> str:
    """In a few words of lower case."""
    name, spec = keys.label(key).lower(), spec_of(keys.members(key)[0])
    if key == "guide_star.ring_count":
        return f"ring of {value}" if value else "no ring"
    if not isinstance(spec, Number | Choice | Switch):
        return f"other {name}"
    text = f"{value:.4g} {spec.unit}" if isinstance(value, float) else show(value)
    return f"{name} {text}".replace('"', "").strip()


def band_text(design: Design) -> str:
    """Where its image is taken, as in "Strehl at 1.65 µm"."""
    science = design.science
    if science.band != "custom":
        return f"in {science.band}"
    return (
        f"at {science.centre_um:.4g}{f' ± {science.width_um / 2:.3g}' * bool(science.width_um)} µm"
    )


def pin_label(letter: str, pinned: Design, present: Design, swept: Container[str] = ()) -> str:
    """Which pin it is: by how it differs from the present design, or else by its name.

    If it is for another band, it always says so.
    """
    differing = [
        key for key in keys.differences(pinned, present) if "." in key and key not in swept
    ]
    other_band = band_text(pinned) != band_text(present) and _IMAGE_BAND & {*differing}
    band = f" ({band_text(pinned)})" * bool(other_band)
    if len(differing) > 2 and pinned.name != present.name:
        name = " ".join(pinned.name.split())
        return f"Pin {letter}: {name if len(name) <= 30 else name[:29] + '…'}{band}"
    differing = [key for key in differing if not keys.why_idle(pinned, key)] or differing
    # A choice says most, and what the optimiser sets says least.
    differing.sort(key=lambda key: key.endswith(_TUNED) - isinstance(SPECS[key], Choice))
    named = differing if len(differing) == 2 else differing[:1]
    said = [key_with_value(key, pinned.value(key)) for key in named]
    more = f" and {len(differing) - 1} more" * (len(differing) > 2)
    more += "" if _IMAGE_BAND & {*named} else band
    return f"Pin {letter}" + ": " * bool(said) + ", ".join(said) + more
