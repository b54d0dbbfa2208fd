"""Find where a condition starts to hold."""

import bisect
import math
from collections.abc import Callable

# How far below its bracket's top a root is looked for: a factor of 10⁴⁰.
_E_FOLDS = 92


def first_true(holds: Callable[[float], bool], high: float, tolerance: float = 1e-7) -> float:
    """The least positive value up to `high` for which it does, to a relative `tolerance`.

    SciPy's finders need fewer steps, but importing them would delay the first result.
    """
    every = range(round(_E_FOLDS / tolerance))
    fails = bisect.bisect_left(
        every, True, 1, key=lambda steps: not holds(high * math.exp(-steps * tolerance))
    )
    return high * math.exp((1 - fails) * tolerance)
