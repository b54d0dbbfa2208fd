"""The largest stable gain. Plain arithmetic, so that a form can ask without loading numba."""

import functools
import math

from aosynth.design.design import Design
from aosynth.errors import DesignError


@functools.lru_cache(maxsize=256)
def max_gain(lag_frames: float, sampled: bool) -> float:
    """The gain at which the open-loop transfer first reaches −1."""
    if not sampled:
        phase = math.pi / (1 + 2 * lag_frames)
        return phase**2 / (2 * math.sin(phase / 2))
    whole, fraction = divmod(1 + lag_frames, 1)

    def blend(phase: float) -> complex:
        return 1 - fraction + fraction * complex(math.cos(phase), math.sin(phase))

    low, high = 0.0, math.pi
    for _ in range(50):
        phase = (low + high) / 2
        delay = (whole - 0.5) * phase + math.atan2(blend(phase).imag, blend(phase).real)
        low, high = (low, phase) if delay > math.pi / 2 else (phase, high)
    return 2 * math.sin(high / 2) / abs(blend(high))


def max_gain_of(design: Design) -> float:
    loop = design.loop
    return max_gain(loop.lag_ms / loop.integration_ms, design.model.fidelity == "refined")


def refuse_unstable(design: Design) -> None:
    """Past the limit the formulas would still return a plausible number."""
    loop = design.loop
    if loop.mode == "closed" and loop.gain >= (limit := max_gain_of(design)) * (1 - 1e-9):
        raise DesignError(
            f"loop.gain = {loop.gain:g} makes the loop unstable: with {loop.integration_ms:g} ms "
            f"of integration and {loop.lag_ms:g} ms of lag, the largest stable gain is just "
            f"under {limit:.4g}.",
            "loop.gain",
        )
