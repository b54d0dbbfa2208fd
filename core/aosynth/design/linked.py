"""What a design's linked files hold, as plain values. This is all that the physics sees of them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from aosynth.design.atmosphere import Atmosphere
from aosynth.design.design import Design
from aosynth.units import Array

Value = TypeVar("Value")


@dataclass(frozen=True)
class Stamped(Generic[Value]):
    """A cheap key for caches: two are equal if they were read alike, from the same contents."""

    value: Value = field(compare=False, repr=False)
    path: Path
    stamp: str


class Profile(NamedTuple):
    values: dict[str, object]
    """For `Design.with_values`: the four lists, and any seeing or outer scale."""
    notes: tuple[str, ...]


class Surface(NamedTuple):
    """Heights with a peak of +1, indexed [y, x]; `x` and `y` are in pitches from the peak."""

    heights: Array
    x: Array
    y: Array
    notes: tuple[str, ...]


class MotionSpectrum(NamedTuple):
    """One-sided, per Hz: in rad², or in m² of optical path if `of_path`."""

    hertz: Array
    x: Array
    y: Array
    of_path: bool
    notes: tuple[str, ...]


class Linked(NamedTuple):
    """None where the design has no such file, or makes no use of it."""

    profile: Profile | None = None
    influence: Stamped[Surface] | None = None
    pupil: Stamped[Array] | None = None
    """Amplitude, with a peak of 1."""
    static_map: Stamped[Array] | None = None
    """Optical path in metres. It may hold NaN, as maps do outside the pupil."""
    vibration: MotionSpectrum | None = None
    image_notes: tuple[str, ...] = ()

    def atmosphere_of(self, design: Design) -> Atmosphere:
        return (design.with_values(self.profile.values) if self.profile else design).atmosphere
