"""Round sizes up to a few values, so that near designs share a cached grid."""

import math


def round_up_to_ladder(value: float, unit: float, per_octave: int) -> float:
    """The least of `unit` · 2^(n / `per_octave`), for any whole n, that is not under `value`."""
    steps = math.ceil(per_octave * math.log2(value / unit) - 1e-9)
    return float(unit * 2 ** (steps / per_octave))
