"""Complex arithmetic for kernels, on whole rows at once so that it vectorises.

A stack holds rows as [element, part, column], whose parts are the real and the imaginary. A small
matrix at each column is a stack of its elements. The loops index a stack directly: a view of an
array costs atomic operations, which would outweigh a short row.
"""

import math

import numpy as np

from aosynth.numerics.phasors import Phasors
from aosynth.runtime.jit import inlined, part
from aosynth.units import Array

# The sign of the imaginary part of a product's second factor.
PLAIN, CONJUGATE = 1.0, -1.0
# A third part, in the stacks that have one: a real power that goes with the complex value.
POWER = 2


@inlined
def abs_squared(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@inlined
def scaled(factor: float, value: complex) -> complex:
    return complex(factor * value.real, factor * value.imag)


@inlined
def _signed(value: complex, sign: float) -> complex:
    return complex(value.real, sign * value.imag)


@inlined
def dot(first: complex, second: complex) -> float:
    return first.real * second.real + first.imag * second.imag


@part
def new_stack(elements: int, parts: int, columns: int) -> Array:
    """Of zeros, from the start of a cache line: a vector that spans two takes twice as long."""
    size = elements * parts * columns
    room = np.zeros(size + 8)
    start = (64 - np.int64(room.ctypes.data) % 64) // 8
    return room[start : start + size].reshape(elements, parts, columns)


@inlined
def value_at(stack: Array, element: int, column: int) -> complex:
    return complex(stack[element, 0, column], stack[element, 1, column])


@inlined
def put(stack: Array, element: int, column: int, value: complex) -> None:
    stack[element, 0, column], stack[element, 1, column] = value.real, value.imag


@inlined
def clear(stack: Array, element: int) -> None:
    for column in range(stack.shape[2]):
        put(stack, element, column, 0j)


@inlined
def set_phasor(stack: Array, element: int, phasors: Phasors, shift: int, row: int) -> None:
    factor, columns = phasors.rows[shift, row], phasors.columns
    for column in range(stack.shape[2]):
        put(stack, element, column, factor * value_at(columns, shift, column))


@inlined
def add_product(
    total: Array, at: int, factor: float, a: Array, i: int, b: Array, k: int, sign: float
) -> None:
    """total[at] += factor · a[i] · b[k], or its conjugate."""
    for column in range(total.shape[2]):
        product = value_at(a, i, column) * _signed(value_at(b, k, column), sign)
        put(total, at, column, value_at(total, at, column) + scaled(factor, product))


@inlined
def set_inner_product(
    total: Array, at: int, a: Array, i: int, b: Array, k: int, count: int
) -> None:
    """total[at] = Σ a[i + n] · b[k + n]*. Two terms at a time halve the traffic to `total`."""
    clear(total, at)
    for n in range(0, count - 1, 2):
        for column in range(total.shape[2]):
            one = value_at(a, i + n, column) * value_at(b, k + n, column).conjugate()
            other = value_at(a, i + n + 1, column) * value_at(b, k + n + 1, column).conjugate()
            put(total, at, column, value_at(total, at, column) + one + other)
    if count % 2:
        add_product(total, at, 1.0, a, i + count - 1, b, k + count - 1, CONJUGATE)


@inlined
def multiply(stack: Array, element: int, factors: Array, which: int) -> None:
    for column in range(stack.shape[2]):
        put(
            stack, element, column, scaled(factors[which, column], value_at(stack, element, column))
        )


@part
def solve_hermitian(matrix: Array, size: int, vectors: Array) -> None:
    """By Cholesky's method, in place. Only the lower triangle of the Hermitian matrix is read."""
    pivots = np.empty((size, matrix.shape[2]))
    for k in range(size):
        for column in range(matrix.shape[2]):
            pivots[k, column] = 1 / math.sqrt(matrix[k * size + k, 0, column])
        for i in range(k + 1, size):
            multiply(matrix, i * size + k, pivots, k)
            for j in range(k + 1, i + 1):
                left, right = i * size + k, j * size + k
                add_product(matrix, i * size + j, -1.0, matrix, left, matrix, right, CONJUGATE)
    for start in range(0, len(vectors), size):
        for i in range(size):
            for k in range(i):
                add_product(
                    vectors, start + i, -1.0, vectors, start + k, matrix, i * size + k, PLAIN
                )
            multiply(vectors, start + i, pivots, i)
        for i in range(size - 1, -1, -1):
            for k in range(i + 1, size):
                add_product(
                    vectors, start + i, -1.0, vectors, start + k, matrix, k * size + i, CONJUGATE
                )
            multiply(vectors, start + i, pivots, i)
