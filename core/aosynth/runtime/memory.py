"""Refuse a design before it exhausts the machine's memory."""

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
