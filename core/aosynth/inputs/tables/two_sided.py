"""Two-sided spectra, which put half of their power at negative frequencies."""

import re
from collections.abc import Iterable

import numpy as np

from aosynth.design.schema.fields import show
from aosynth.errors import DesignError
from aosynth.units import Array

_SIDES = re.compile(
    r"(?i)(?P<aside>\b(?:not|from|twice|than|of)\s+(?:an?\s+|the\s+)?)?"
    r"(?:(?P<two>(?:two|double|dual|(?<!\d)2)[\s_\-–‐]*sided?|bilateral|zweiseitig)"
    r"|(?:one|single|(?<!\d)1)[\s_\-–‐]*sided?|unilateral|einseitig)(?!band|\s+of)"
    r"(?P<denied>\s*[:=]\s*(?:no|false|0)\b)?"
)
# Frequencies that are printed to four figures still find their mirror images.
_SAME_FREQUENCY = 1e-3


def stated_sides(texts: Iterable[str]) -> int | None:
    """1 or 2, if a name or a title says."""
    said, in_passing = dict[int, str](), None
    for text in texts:
        for found in _SIDES.finditer(text):
            is_denied = bool(found["denied"]) or (found["aside"] or "").lower().startswith("not")
            if is_denied or not found["aside"]:
                said[2 if bool(found["two"]) != is_denied else 1] = text
            elif found["two"]:
                in_passing = text
    if len(said) == 2:
        raise DesignError(
            f"The spectrum is called one-sided in {show(said[1])}, and two-sided in "
            f"{show(said[2])}. Keep the right one."
        )
    if in_passing and not said:
        raise DesignError(
            f"By {show(in_passing)}, the spectrum may or may not be two-sided. "
            'Put "one-sided" or "two-sided" in the name of its column.'
        )
    return next(iter(said), None)


def folded(hertz: Array, power: Array) -> tuple[Array, Array]:
    """S(f) + S(−f), from rising frequencies of both signs."""
    above, below = hertz[hertz >= 0], -hertz[hertz <= 0][::-1]
    shared = min(len(above), len(below))
    # An FFT of even length has its last frequency on one side only.
    if (
        shared < 2
        or abs(len(above) - len(below)) > 1
        or not np.allclose(above[:shared], below[:shared], rtol=_SAME_FREQUENCY, atol=0)
    ):
        raise DesignError(
            f"A frequency of {hertz[0]:g} Hz makes the spectrum two-sided, but its negative "
            "frequencies do not mirror its positive ones."
        )
    longer = max(above, below, key=len)
    total = np.zeros(len(longer))
    total[: len(above)] += power[hertz >= 0]
    total[: len(below)] += power[hertz <= 0][::-1]
    return longer, total
