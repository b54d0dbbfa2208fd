"""Let whoever runs a long study step in between its evaluations."""

from collections.abc import Callable
from contextvars import ContextVar

# The hook may do more urgent work, or raise to cancel the study.
hook: ContextVar[Callable[[], None] | None] = ContextVar("hook", default=None)


def give_way() -> None:
    if (pause := hook.get()) is not None:
        pause()
