"""Plane waves on a product grid, where each is a row's factor times a column's."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from aosynth.numerics.scatter import Grid
from aosynth.runtime.cache import Arrays, cached
from aosynth.runtime.threads import even_blocks, shared
from aosynth.units import AnyArray, Array, ComplexArray

Value = TypeVar("Value")

# A block of rows should stay in the processor's cache, and not keep a helper long.
_BLOCK_BYTES, _BLOCK_NANOSECONDS = 2**20, 1e6


class Phasors(NamedTuple):
    """exp(2πi f·shift) for each of some shifts."""

    columns: Array
    """[shift, part, column]"""
    rows: ComplexArray
    """[shift, row]"""


def _phasors(shifts: Arrays, grid: Grid) -> Phasors:
    (listed,), (across, up) = shifts.arrays, grid.points
    columns, rows = (
        np.exp(2j * math.pi * np.outer(listed.conj(), points).real) for points in (across, up)
    )
    both_signs = np.empty((len(listed), 2, 2, len(across)))
    both_signs[:, 0], both_signs[:, 1, 0] = columns.real[:, None], columns.imag
    np.negative(columns.imag, out=both_signs[:, 1, 1])
    return Phasors(both_signs.reshape(len(listed), 2, 2 * len(across)), rows)


_cached_phasors = cached(_phasors)


def phasors(first: AnyArray, second: AnyArray, grid: Grid, keep: bool = True) -> Phasors:
    """For the shifts x + iy that are each of `first` times each of `second`."""
    return (_cached_phasors if keep else _phasors)(Arrays(np.outer(first, second).ravel()), grid)


def in_blocks(
    work: Callable[[int, int], Value], grid: Grid, stacks: int, nanoseconds_each: float
) -> list[Value]:
    """`work(start, stop)` over all rows. It keeps `stacks` and takes that long, for each node."""
    rows = len(grid.axis)
    nanoseconds = 2 * rows**2 * nanoseconds_each
    blocks = max(2 * rows**2 * 24 * stacks / _BLOCK_BYTES, nanoseconds / _BLOCK_NANOSECONDS)
    return shared(lambda some: work(some.start, some.stop), even_blocks(rows, blocks), nanoseconds)
