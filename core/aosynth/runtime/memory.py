"""Refuse a design before it exhausts the machine's memory, and reuse what has been freed."""

import numpy as np

from aosynth.errors import DesignError

# The limit that the manual states: half of a modest laptop's memory.
MAX_MEMORY = 4e9


def refuse_past_memory(predicted: float, cause: str, key: str) -> None:
    if predicted > MAX_MEMORY:
        raise DesignError(
            f"This design would need about {predicted / 1e9:.3g} GB of memory, and the limit is "
            f"4 GB: {cause}.",
            key,
        )


def keep_freed_memory() -> None:
    """Fresh pages cost more than the arithmetic on them, and glibc hands freed ones back at once.

    But once it has freed a block this large, it keeps twice as much (see mallopt(3)). This one is
    never touched, and does nothing elsewhere.
    """
    np.empty(31 * 2**20, np.uint8)
