"""The processors that a standalone program's kernels are compiled for."""

import platform
from collections.abc import Mapping

# What each level of the x86-64 psABI adds to the plain processor, by LLVM's names. Best first.
_X86_LEVELS = {
    "x86-64-v3": (
        *("cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3"),
        *("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"),
    ),
    "x86-64": (),
}


def targets() -> Mapping[str, tuple[str, ...]]:
    """Each one's name, and the features that it needs."""
    return _X86_LEVELS if platform.machine().lower() in ("x86_64", "amd64") else {"generic": ()}


def best_target(features: Mapping[str, bool]) -> str:
    return next(name for name, needs in targets().items() if all(map(features.get, needs)))
