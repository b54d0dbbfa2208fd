"""Questions with one answer: the best loop, a limit, and what matters most."""

from aogui.state.requests import Emit, Piece
from aosynth import Design
from aosynth.design.study import TOTAL_ERROR, Study
from aosynth.design.wording import with_band
from aosynth.figures import FIGURES
from aosynth.inputs.links import Resolved


def nothing(emit: Emit) -> None:
    """In place of a study that does not apply."""
    emit(Piece())


def tilt_gain(emit: Emit, design: Design) -> None:
    from aosynth.studies.optimizer.study import with_tilt_gain

    emit(with_tilt_gain(design))


def optimize(emit: Emit, resolved: Resolved, rules: Study) -> None:
    from aosynth.computation import Computation
    from aosynth.studies.optimizer.study import find_optimum

    best = find_optimum(resolved, rules)
    spec = FIGURES[rules.optimize_for]
    value = spec.read(Computation(resolved.with_design(best.design)))
    settings = (
        f"{loop.integration_ms:.3g} ms" + f" and a gain of {loop.gain:.3g}" * loop.has_gain
        for loop in best.design.loops.values()
    )
    loops = "; and for tip-tilt, ".join(settings)
    found = f"The error is {value:.1f} nm, within 1 % of the least"
    if rules.optimize_for != TOTAL_ERROR:
        found = (
            f"{with_band(spec.title, best.design)} is at its best, {value:.3g} {spec.unit}".strip()
        )
    message = " ".join([f"{found}, with {loops}.", *best.bounds])
    emit(Piece(message=message, values=best.values, remarks=tuple(best.bounds)))


def gain_map(emit: Emit, resolved: Resolved, gain_margin: float) -> None:
    from aosynth.charts.studies import gain_picture
    from aosynth.studies.gain_map import best_gains

    found, strehl = best_gains(resolved, gain_margin), with_band("Strehl", resolved.design)
    message = (
        f"A gain for each frequency gives {found.total_nm:.1f} nm ({strehl} {found.strehl:.3f}); "
        f"the best single gain, {found.single_gain:.3g}, gives {found.single_total_nm:.1f} nm "
        f"({found.single_strehl:.3f})."
    )
    emit(Piece({"gain-map": gain_picture(found)}, message))


def limit(emit: Emit, resolved: Resolved, key: str, level: float, rules: Study | None) -> None:
    from aosynth.studies.limits import limit_under

    found = limit_under(resolved, key, level, rules)
    emit(Piece(message=found.message, values={} if found.value is None else {key: found.value}))


def ranking(emit: Emit, resolved: Resolved) -> None:
    from aosynth.charts.studies import sensitivity_bars
    from aosynth.studies.sensitivity import ranked_steps

    emit(Piece({"ranking": sensitivity_bars(ranked_steps(resolved), resolved.design)}))
