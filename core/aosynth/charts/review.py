"""Tables for a design review: requirements, hardware, and every input."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from aosynth.charts.shapes import Line, Sheet
from aosynth.computation import Computation
from aosynth.design import keys
from aosynth.design.alternatives import OTHER_WAY
from aosynth.design.atmosphere import LAYER_LISTS
from aosynth.design.design import KNOWN, SECTIONS, SPECS, Design
from aosynth.design.review import sense
from aosynth.design.schema.fields import File
from aosynth.design.wording import figure_title, significant, value_text
from aosynth.figures import FIGURES
from aosynth.inputs.links import Resolved
from aosynth.requirements import Verdict
from aosynth.units import ARCSEC

# Times the rms: the range to buy.
PEAK_TO_RMS = 5
_LAYER_KEYS = [f"atmosphere.{name}" for name in LAYER_LISTS]


def requirements(design: Design, found: Sequence[Verdict | None], has_margins: bool) -> Sheet:
    """None stands for one that is still to come."""
    lines = []
    for at, ((figure, bound), verdict) in enumerate(
        zip(design.requirements.bounds, found, strict=True)
    ):
        cells: tuple[float | str, ...] = ("…", "…", "…")
        if verdict:
            value, margin = (
                math.nan if v is None else v for v in (verdict.value, verdict.margin_nm)
            )
            cells = value, "met" if verdict.met else "missed", margin if has_margins else "…"
        label, is_missed = (
            figure_title(figure, design),
            bool(verdict and not verdict.met),
        )
        lines.append(
            Line(label, (sense(figure), bound, *cells), f"requirement:{at}", "–", (2,), is_missed)
        )
    headings = ("Requirement", "", "Bound", "Value", "Result", "Margin (nm)")
    return Sheet("Requirements", headings, ("", "", "", "", "+.1f"), tuple(lines))


def sizing(work: Computation) -> Sheet:
    design, sizes, lines = work.design, work.sizing._asdict(), []
    for name in ("mirror_um", "neighbour_um", "tilt_arcsec"):
        label = f"{FIGURES[name].label} ({FIGURES[name].unit.removesuffix(' rms')})"
        lines.append(Line(label, (sizes[name], PEAK_TO_RMS * sizes[name])))
    if spot := work.system.loop.measurement.spot:
        on = spot.on_pixels
        field = on.pixels * on.pixel * on.resolution if on else math.inf
        against = f"field {field / ARCSEC:.3g}" if on else ""
        lines.append(
            Line(
                "Longest spot (arcsec)",
                (spot.longest / ARCSEC, against),
                is_alarming=spot.longest > field,
            )
        )
    lines += [Line(FIGURES[name].label, (sizes[name], "")) for name in ("actuators", "lenslets")]
    if design.guide_star.is_laser and not keys.why_idle(design, "wfs.throughput"):
        laser = design.guide_star
        each = laser.returns_per_m2_s or (laser.return_per_m2_s,) * len(laser.constellation_arcsec)
        total = f"{significant(sum(each) / laser.return_per_w)} in all" * (len(each) > 1)
        lines.append(Line("Power of a laser (W)", (max(each) / laser.return_per_w, total)))
    headings = ("Hardware", "Rms, or size", f"Range, {PEAK_TO_RMS} × rms")
    return Sheet("Sizing", headings, ("", ".3g"), tuple(lines))


def _input_lines(design: Design, from_files: Mapping[str, object], table: str) -> Iterator[Line]:
    for key, spec in SPECS.items():
        value = from_files.get(key) or keys.value_in_effect(design, key)
        applies = not keys.why_idle(design, key) or spec.in_effect or key in from_files
        if (
            key.startswith(f"{table}.")
            and applies
            and key not in _LAYER_KEYS
            and value not in ((), "")
        ):
            text = Path(str(value)).name if isinstance(spec, File) else value_text(key, value)
            text += f" {spec.unit}" * (value != "auto")
            if key in OTHER_WAY and not (from_files and table == "atmosphere"):
                other = OTHER_WAY[key]
                said = value_text(other, float(f"{design.value(other):.4g}"))
                text += f" ({KNOWN[other].label}: {said} {KNOWN[other].unit})"
            yield Line(spec.label, (text.strip(), key))


def inputs(resolved: Resolved) -> tuple[Sheet, Sheet]:
    """All that have an effect; and the layers."""
    design, profile, lines = resolved.design, resolved.linked.profile, []
    for table, section in SECTIONS.items():
        if own := list(_input_lines(design, profile.values if profile else {}, table)):
            lines += [Line(section.title), *own]
    air = resolved.linked.atmosphere_of(design)
    shares = [100 * weight / sum(air.weights) for weight in air.weights]
    rows = zip(air.heights_m, shares, air.wind_speeds_m_s, air.wind_directions_deg, strict=True)
    layers = tuple(Line(str(number), row) for number, row in enumerate(rows, 1))
    headings = ("Layer", "Height (m)", "Share (%)", "Wind (m/s)", "Towards (deg)")
    return (
        Sheet("Inputs", ("Input", "Value", "Key"), ("<", "<"), tuple(lines)),
        Sheet("Layers of turbulence", headings, ("",) * 4, layers),
    )
