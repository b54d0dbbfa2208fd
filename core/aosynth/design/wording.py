"""The window's words for fields: labels in place of keys, in messages, searches and legends."""

import re
from collections.abc import Container

from aosynth.design import keys
from aosynth.design.alternatives import OF_THE_LAYERS
from aosynth.design.design import SECTIONS, SPECS, Design, spec_of
from aosynth.design.schema.fields import Choice, Number, Switch, show
from aosynth.design.usual_names import usual_names
from aosynth.errors import DesignError
from aosynth.figures import FIGURES

_IMAGE_BAND = {"science.band", "science.wavelength_um"}
_TUNED = (".integration_ms", ".gain")
# Not within a path or a file's name, and with its value if that is a number.
_KEY = re.compile(
    r"(?<![\w./\\\"-])([a-z_]+\.[a-z0-9_]+(?:\[\d+\])*)(?![\w/\\-]|\.\w)"
    r"( = -?\d+(?:\.\d+)?(?:e[-+]?\d+)?(?![\w.,]\w))?"
)


# Not within a name or a path.
_EXPONENT = re.compile(r"(?<![\w./\\])(\d+(?:\.\d+)?)e([-+]\d+)(?![\w/\\]|\.\w)")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MODE = re.compile(r'loop\.mode (is|=) "(\w+)"')


def with_powers(text: str) -> str:
    """7.6e+06 as 7.6×10⁶."""

    def power(found: re.Match[str]) -> str:
        factor = f"{found[1]}×" * (found[1] != "1")
        return f"{factor}10{str(int(found[2])).translate(_SUPERSCRIPTS)}"

    return _EXPONENT.sub(power, text)


def significant(value: float) -> str:
    """Four figures, or all of a whole number."""
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e6 else with_powers(f"{value:z.4g}")


def figure_title(name: str, design: Design) -> str:
    """With its unit, and for a Strehl ratio its band."""
    spec = FIGURES[name]
    label = spec.label.format(aperture_mas=design.science.aperture_mas)
    label = with_band(label if spec.in_aperture else spec.title, design)
    return f"{label} ({spec.unit})" if spec.unit else label


def value_text(key: str, value: object) -> str:
    """For a reader. A pitch seldom divides the diameter, so a count may be only near a whole."""
    spec = spec_of(keys.members(key)[0])
    if isinstance(spec, Choice) and isinstance(value, str):
        return spec.captions.get(value, value)
    if isinstance(spec, Number) and isinstance(value, float):
        is_rough = spec.whole and abs(value - round(value)) > 1e-6
        digits = 4 if key in OF_THE_LAYERS else 6  # Being derived, those are never round.
        return f"≈ {value:.0f}" if is_rough else with_powers(f"{value:.{digits}g}")
    return as_text(value)


def as_text(value: object) -> str:
    """For a box: lists without their outer brackets, and text without quotes."""
    if isinstance(value, tuple | list):
        return ", ".join(
            f"[{as_text(v)}]" if isinstance(v, tuple | list) else as_text(v) for v in value
        )
    if isinstance(value, float):
        return f"{float(f'{value:.6g}'):.12g}"
    return value if isinstance(value, str) else show(value)


def _labelled(found: re.Match[str]) -> str:
    try:
        label, unit = keys.label(found[1]), spec_of(found[1]).unit
    except DesignError:
        return found[0]
    return f"{label}{found[2]} {unit}".strip() if found[2] else label


def in_labels(message: object) -> str:
    """For the window. An error may have other words for that."""
    text = getattr(message, "in_window", None) or str(message)
    text = _MODE.sub(lambda found: f"loop.mode is “{value_text('loop.mode', found[2])}”", text)
    return with_powers(_KEY.sub(_labelled, text))


def search_words(key: str) -> str:
    """What a search should find a key by, besides its label."""
    table = SECTIONS.get(key.partition(".")[0])
    first = keys.members(key)[0]
    return f"{key} {table.title if table else ''} {usual_names(first)} {spec_of(first).help}"


def key_with_value(key: str, value: object) -> str:
    """In a few words of lower case."""
    name, spec = keys.label(key).lower(), spec_of(keys.members(key)[0])
    if key == "guide_star.ring_count":
        return f"ring of {value}" if value else "no ring"
    if not isinstance(spec, Number | Choice | Switch):
        return f"other {name}"
    text = value_text(key, float(f"{value:.4g}") if isinstance(value, float) else value)
    if key in ("loop.mode", "guide_star.kind"):  # Their options speak for themselves.
        return text.lower()
    return f"{name} {text} {spec.unit * isinstance(value, float)}".strip()


def band_text(design: Design) -> str:
    """Where its image is taken, as in "Strehl at 1.65 µm"."""
    science = design.science
    if science.band != "custom":
        return f"in {science.band}"
    return (
        f"at {science.centre_um:.4g}{f' ± {science.width_um / 2:.3g}' * bool(science.width_um)} µm"
    )


def in_one_line(design: Design) -> str:
    """Its guide stars, sensor, mirrors and rate."""
    source, across = design.guide_star, round(design.value("wfs.lenslets"))
    count, kind = len(source.constellation_arcsec), "laser" if source.is_laser else "star"
    mirrors = 1 + len(design.tomography.mirror_heights_m)
    parts = [f"{count} {kind}{'s' * (count > 1)}", f"{across} × {across}"]
    parts += ["pyramid"] * (design.wfs.kind == "pyramid") + [f"{mirrors} mirrors"] * (mirrors > 1)
    return ", ".join([*parts, f"{design.value('loop.rate_hz'):.0f} Hz"])


def with_band(text: str, design: Design, varied: Container[str] = ()) -> str:
    """Its first "Strehl" or "Strehl ratio" says where, unless that is what varies."""
    if any(key in varied for key in _IMAGE_BAND):
        return text
    return re.sub("Strehl( ratio)?", lambda found: f"{found[0]} {band_text(design)}", text, count=1)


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
