"""The one place where a design's loops become controllers."""

from aosynth.design.design import Design
from aosynth.design.loop import LoopTable
from aosynth.errors import DesignError
from aosynth.physics.control.continuous import ContinuousIntegrator
from aosynth.physics.control.controller import Controller
from aosynth.physics.control.integrator import Integrator
from aosynth.physics.control.modal import Modal
from aosynth.physics.control.open_loop import NO_CORRECTION, OpenLoop
from aosynth.physics.control.predictor import Predictor
from aosynth.units import MILLISECOND

# By `loop.controller`, in `refined`.
CONTROLLERS: dict[str, type[Controller]] = {
    "integrator": Integrator,
    "modal": Modal,
    "predictive": Predictor,
}


def _period_and_lag(table: LoopTable, integration_ms: float) -> tuple[float, float]:
    return integration_ms * MILLISECOND, table.lag_ms / integration_ms


def closed_loop_of(table: LoopTable, fidelity: str, integration_ms: float = 0) -> Controller:
    """Whatever its mode, and even at a gain of 0; and at another integration time, if given."""
    timing = _period_and_lag(table, integration_ms or table.integration_ms)
    kind = ContinuousIntegrator if fidelity == "paper" else CONTROLLERS[table.controller]
    return kind.of(table, *timing)


def controller_of(table: LoopTable, fidelity: str) -> Controller:
    if not table.corrects:
        return NO_CORRECTION
    if table.mode == "open":
        timing = _period_and_lag(table, table.integration_ms)
        return OpenLoop(*timing, gain=1.0, holds=fidelity == "refined")
    return closed_loop_of(table, fidelity)


def max_gain_of(design: Design, table: str = "loop") -> float:
    return closed_loop_of(design.loops[table], design.model.fidelity).max_gain


def refuse_unstable(design: Design) -> None:
    """Past the limit the formulas would still return a plausible number."""
    for table, loop in design.loops.items():
        limit = max_gain_of(design, table)
        if loop.mode == "closed" and loop.gain >= limit * (1 - 1e-9):
            raise DesignError(
                f"{table}.gain = {loop.gain:g} makes the {'tip-tilt ' * (table != 'loop')}loop "
                f"unstable: with {loop.integration_ms:g} ms of integration and {loop.lag_ms:g} ms "
                f"of latency, the largest stable gain is just under {limit:.4g}.",
                f"{table}.gain",
            )
