"""Jolissaint's synthetic model of astronomical adaptive optics.

Only the names in `__all__` are public. Those that need numba are imported on first use, so that
a window can open first.
"""

import importlib
from typing import TYPE_CHECKING, Any

from aosynth.design.design import Design
from aosynth.errors import DesignError
from aosynth.inputs.design.saving import save
from aosynth.opening import load
from aosynth.version import __version__ as __version__

if TYPE_CHECKING:
    from aosynth.result import evaluate
    from aosynth.studies import optimize, sweep

__all__ = ["Design", "DesignError", "evaluate", "load", "optimize", "save", "sweep"]

_HOMES = {"evaluate": "aosynth.result", "optimize": "aosynth.studies", "sweep": "aosynth.studies"}


def _on_first_use(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'aosynth' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(_HOMES[name]), name)
    return value


# Hidden from type checkers, which would otherwise accept any name as one of this package's.
if not TYPE_CHECKING:
    __getattr__ = _on_first_use


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
