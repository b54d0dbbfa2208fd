"""Arithmetic on numbers and lists, in Python's spelling. It is parsed, and never run."""

import ast
import math
import operator
import warnings
from collections.abc import Callable

# Far past any real value, and small enough to be read in a fraction of a second.
_LONGEST, _DEEPEST, _MOST_ITEMS = 200_000, 100, 100_000
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_CONSTANTS = {"np.pi": math.pi, "np.inf": math.inf}


def _size(value: object) -> int:
    return 1 + sum(map(_size, value)) if isinstance(value, list) else 1


class _BoundedArithmetic:
    def __init__(self, roots: bool) -> None:
        self._roots, self._items_left = roots, _MOST_ITEMS

    def _spend(self, items: int) -> None:
        self._items_left -= items
        if self._items_left < 0:
            raise ValueError("Too many items")

    def _applied(self, operation: ast.AST, *operands: object) -> object:
        match operation, operands:
            case ast.Add(), (list(first), list(second)):
                return first + second
            case ast.Mult(), (list(items), float(times)) | (float(times), list(items)):
                if times < 0 or not times.is_integer():
                    raise ValueError("A list is repeated, and not scaled")
                self._spend(_size(items) * int(times))
                return items * int(times)
        if type(operation) in _OPERATORS and all(isinstance(each, float) for each in operands):
            return _OPERATORS[type(operation)](*operands)
        raise ValueError("Not arithmetic")

    def value(self, node: ast.expr, depth: int = 0) -> object:
        if depth > _DEEPEST:
            raise ValueError("Nested too deeply")
        match node:
            case ast.Constant(bool() | str() | None as word):
                return word
            case ast.Constant(int() | float() as number):
                return float(number)  # A power of whole numbers could fill the memory.
            case ast.Attribute(ast.Name(module), name) if f"{module}.{name}" in _CONSTANTS:
                return _CONSTANTS[f"{module}.{name}"]
            case ast.Call(ast.Name("sqrt"), [operand], []) if self._roots:
                return self._applied(ast.Pow(), self.value(operand, depth + 1), 0.5)
            case ast.List(items) | ast.Tuple(items):
                self._spend(len(items))
                return [self.value(item, depth + 1) for item in items]
            case ast.UnaryOp(operation, operand):
                return self._applied(operation, self.value(operand, depth + 1))
            case ast.BinOp(left, combination, right):
                both = (self.value(side, depth + 1) for side in (left, right))
                return self._applied(combination, *both)
        raise ValueError("Not arithmetic")


def value_of(source: str, roots: bool = False) -> object:
    """A float, a string, a bool, None, or a list of those. Anything else is a `ValueError`."""
    if len(source) > _LONGEST:
        raise ValueError("Too long")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # A Windows path has "invalid escapes".
            tree = ast.parse(source.strip(), mode="eval")
        return _BoundedArithmetic(roots).value(tree.body)
    except (SyntaxError, ArithmeticError, RecursionError, MemoryError) as failure:
        raise ValueError("Not arithmetic") from failure
