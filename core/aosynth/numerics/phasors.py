"""Plane waves on a product grid, where each is a row's factor times a column's."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from aosynth.numerics.scatter import Grid
from aosynth.numerics.turns import turn
from aosynth.runtime.cache import Arrays, cached
from aosynth.runtime.jit import kernel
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


@kernel
def _waves(
    shifts: ComplexArray, across: ComplexArray, up: ComplexArray
) -> tuple[Array, ComplexArray]:
    count = len(across)
    columns, rows = np.empty((len(shifts), 2, 2 * count)), np.empty((len(shifts), count), up.dtype)
    for which, shift in enumerate(shifts):
        for index in range(count):
            wave = turn(shift.real * across[index].real + shift.imag * across[index].imag)
            columns[which, 0, index], columns[which, 1, index] = wave.real, wave.imag
        for index in range(count):
            columns[which, 0, count + index] = columns[which, 0, index]
            columns[which, 1, count + index] = -columns[which, 1, index]
        for index in range(count):
            rows[which, index] = turn(shift.real * up[index].real + shift.imag * up[index].imag)
    return columns, rows


def _phasors(shifts: Arrays, grid: Grid) -> Phasors:
    return Phasors(*_waves(shifts.arrays[0].astype(complex, copy=False), *grid.points))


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
