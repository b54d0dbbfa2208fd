"""The accuracy that docs/trust.md promises, and the way to name a case that misses it."""

from typing import NamedTuple

import pytest


class Accuracy(NamedTuple):
    strehl: float
    total_error: float  # As a share of the rms.

    def check(self, found, expected):
        assert found.strehl == pytest.approx(expected.strehl, abs=self.strehl)
        assert found.total_nm == pytest.approx(expected.total_nm, rel=self.total_error)


# Beside a finite-pupil solution that is given the same slope noise.
PROMISED = Accuracy(strehl=0.03, total_error=0.05)
CONTROLLED = Accuracy(strehl=0.01, total_error=0.05)
WORST_MISS = Accuracy(strehl=0.07, total_error=0.10)
# Beside the end-to-end simulation.
SIMULATED_STREHL = 0.025


def with_known_misses(names, reasons):
    """Parameters for a test, which must fail for the names in `reasons` until they are mended."""
    if unknown := reasons.keys() - set(names):
        raise KeyError(f"No case is named {unknown.pop()!r}.")

    def marks(name):
        if name not in reasons:
            return ()
        return pytest.mark.xfail(reason=reasons[name], raises=AssertionError, strict=True)

    return [pytest.param(name, marks=marks(name)) for name in names]
