"""A controller as kernels take it: a named tuple of numbers, with one formula.

A frequency x is in cycles per frame, and z = exp(2πi x) is one frame's delay.
"""

from typing import Any, NamedTuple, Protocol

# The row and the column of a spatial frequency, in the grid that a law was made for.
Node = tuple[int, int]
Ratio = tuple[Any, Any]


class Timing(NamedTuple):
    period: float
    feedback_frames: float
    """The delay whose phasor `Law.filter` is given."""
    latency_frames: float
    """The pure delay from the wavefront to the mirror, each at the middle of its frame."""
    exposes: bool
    """Whether the exposure's average, sinc x, multiplies the filter."""
    sampled: bool
    """Whether the mirror is held for a frame, and a replica is filtered at its own frequency."""


class Law(Protocol):
    @property
    def timing(self) -> Timing: ...

    def filter(self, angle: Any, half_frame: Any, delayed: Any, gamma: Any, node: Node) -> Ratio:
        """H, as a real numerator and a complex denominator, from π x, √z, the delay and Γ.

        It is plain arithmetic: kernels compile it for numbers, and NumPy runs it on arrays.
        """
