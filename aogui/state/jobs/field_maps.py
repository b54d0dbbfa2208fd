"""The Field tab: the map, its spread, and the gain over the seeing limit."""

from aogui.state.jobs.answers import present_gallery
from aogui.state.jobs.filling import fill, table_for
from aogui.state.requests import Emit, Piece
from aosynth.design.wording import with_band
from aosynth.exports.text import rounded
from aosynth.figures import FIELD_FIGURES, FIGURES, QUICK_FIGURES
from aosynth.inputs.links import Resolved

_QUICK = tuple(name for name in FIELD_FIGURES if name in QUICK_FIGURES)


def field(
    emit: Emit, resolved: Resolved, half_width: float, count: int, name: str, as_gain: bool
) -> None:
    from aosynth.charts.studies import field_picture
    from aosynth.computation import Computation
    from aosynth.result import figures_of
    from aosynth.studies.field import FieldPlan
    from aosynth.studies.seeing_limit import uncorrected

    figures_of(Computation(resolved), [name])  # A refusal is one message, not a map of gaps.
    seeing = figures_of(Computation(uncorrected(resolved)), [name])[0] if as_gain else None
    # With tomography the spectra are the dear part, so all the figures come at once.
    names = tuple(dict.fromkeys([*_QUICK * (resolved.design.tomography.method == "mmse"), name]))
    points = resolved, half_width, count
    table = table_for((points, frozenset(names)), lambda: FieldPlan(*points, names))

    def show(progress: float) -> None:
        emit(Piece({"field": field_picture(table, name, seeing)}, "", progress))

    fill(table, show)
    show(1)


def field_spread(emit: Emit, resolved: Resolved) -> None:
    from aosynth.studies.field import corrected_radius, over_the_disc

    text = ""
    if radius := corrected_radius(resolved.design):
        strehl, fwhm = over_the_disc(resolved, radius, ("strehl", "fwhm_mas"))
        text = (
            f"Within {radius:.3g}″, mean ± rms:\n"
            f"Strehl: {rounded(strehl.mean, 3)} ± {rounded(strehl.deviation, 2)}\n"
            f"FWHM: {rounded(fwhm.mean, 3)} ± {rounded(fwhm.deviation, 2)} mas"
        )
    emit(Piece(message=with_band(text, resolved.design)))


def gain_over_seeing(emit: Emit, resolved: Resolved) -> None:
    from aosynth.charts.studies import gain_of
    from aosynth.computation import Computation
    from aosynth.result import figures_of
    from aosynth.studies.seeing_limit import uncorrected

    with_ao = figures_of(present_gallery(resolved).work, _QUICK)
    without = figures_of(Computation(uncorrected(resolved)), _QUICK)
    lines = ["At the target, over the seeing limit:"]
    for name, ours, theirs in zip(_QUICK, with_ao, without, strict=True):
        unit = f" {FIGURES[name].unit}".rstrip()
        gain = gain_of(name, ours, theirs)
        lines.append(f"{FIELD_FIGURES[name]}: {gain:.3g} × better")
        lines.append(f"    {rounded(ours, 3)} against {rounded(theirs, 3)}{unit}")
    emit(Piece(message=with_band("\n".join(lines), resolved.design)))
