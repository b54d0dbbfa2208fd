"""Stability and its margins. Plain arithmetic, so that a form can ask without loading numba."""

import cmath
import functools
import math
from collections.abc import Callable
from typing import NamedTuple

from aosynth.design.design import Design
from aosynth.errors import DesignError


class Margins(NamedTuple):
    bandwidth_hz: float | None
    """Where the rejection first reaches 1. The paper's never does without a lag."""
    crossover_hz: float
    """Where the open loop's gain is 1."""
    phase_deg: float


def _first(passed: Callable[[float], bool], high: float, tolerance: float = 1e-7) -> float:
    """The phase, up to `high`, at which a condition starts to hold."""
    low = 0.0
    while high - low > tolerance * high > 1e-40:
        middle = (low + high) / 2
        low, high = (low, middle) if passed(middle) else (middle, high)
    return high


def _blend(lag_frames: float, phase: float) -> complex:
    """A lag that is no whole number of frames mixes two commands into one exposure."""
    fraction = lag_frames % 1
    return complex(1 - fraction + fraction * math.cos(phase), fraction * math.sin(phase))


def _sampled_delay(lag_frames: float, phase: float) -> float:
    """The open loop's phase lag, beyond an integrator's quarter turn."""
    return (lag_frames // 1 + 0.5) * phase + cmath.phase(_blend(lag_frames, phase))


@functools.lru_cache(maxsize=256)
def max_gain(lag_frames: float, sampled: bool) -> float:
    """The gain at which the open-loop transfer first reaches −1."""
    if not sampled:
        phase = math.pi / (1 + 2 * lag_frames)
        return phase**2 / (2 * math.sin(phase / 2))
    phase = _first(lambda at: _sampled_delay(lag_frames, at) > math.pi / 2, math.pi, 1e-14)
    return 2 * math.sin(phase / 2) / abs(_blend(lag_frames, phase))


def _sampled_phases(gain: float, lag: float) -> tuple[float, float, float]:
    """In radians a frame, the bandwidth and the crossover; then the delay at the crossover."""
    part = lag % 1

    def amplifies(at: float) -> bool:  # 1 + P − 2 Re A > 1, over its positive factors
        mixed = (1 - part) * math.cos(at * part) + part * math.cos(at * (1 - part))
        return 4 * math.sin(at * (lag + 0.5)) * math.sin(at / 2) > gain * (2 * mixed - 1)

    crossover = 2 * math.asin(min(gain / (2 * math.sqrt(1 + gain**2 * part * (1 - part))), 1))
    return _first(amplifies, math.pi / (1 + 2 * lag)), crossover, _sampled_delay(lag, crossover)


def _papers_phases(gain: float, lag: float) -> tuple[float | None, float, float]:
    """Likewise. The rejection is Eq. 26's; the open loop is Eq. 59's, as for the largest gain."""
    edge = (
        _first(lambda at: 2 * at * math.sin(at * lag) > gain, math.pi / 2 / lag)
        if lag > 1e-9
        else None
    )
    crossover = _first(lambda at: at**2 > 2 * gain * math.sin(at / 2), math.pi)
    return edge, crossover, (lag + 0.5) * crossover


def margins_of(design: Design, table: str = "loop") -> Margins | None:
    """For a stable loop with a perfect mirror. None unless it is closed."""
    loop = design.loops[table]
    if loop.mode != "closed" or not loop.gain:
        return None
    phases = _sampled_phases if design.model.fidelity == "refined" else _papers_phases
    edge, crossover, delay = phases(loop.gain, loop.lag_ms / loop.integration_ms)
    hertz = 1000 / (2 * math.pi * loop.integration_ms)
    return Margins(edge and edge * hertz, crossover * hertz, 90 - math.degrees(delay))


def max_gain_of(design: Design, table: str = "loop") -> float:
    loop = design.loops[table]
    return max_gain(loop.lag_ms / loop.integration_ms, design.model.fidelity == "refined")


def refuse_unstable(design: Design) -> None:
    """Past the limit the formulas would still return a plausible number."""
    for table, loop in design.loops.items():
        limit = max_gain_of(design, table)
        if loop.mode == "closed" and loop.gain >= limit * (1 - 1e-9):
            raise DesignError(
                f"{table}.gain = {loop.gain:g} makes the {'tip-tilt ' * (table != 'loop')}loop "
                f"unstable: with {loop.integration_ms:g} ms of integration and {loop.lag_ms:g} ms "
                f"of lag, the largest stable gain is just under {limit:.4g}.",
                f"{table}.gain",
            )
