"""Fill a table of points, and show it as it grows."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from cachetools import LRUCache

if TYPE_CHECKING:
    from aosynth.studies.sweep.plan import Plan
    from aosynth.studies.sweep.table import Table


# The first picture comes within a frame of the screen; later ones, often enough to look alive.
_FIRST_UPDATE_SECONDS, _UPDATE_SECONDS = 0.012, 0.1
_LEAST_POINTS = 9
# What stands for its points, and the names of its figures.
TableKey = tuple[object, frozenset[str]]
# Kept a while, so that an export or a tab that comes back goes on from where it was.
kept_tables: LRUCache[TableKey, Table] = LRUCache(maxsize=16)


def table_for(key: TableKey, plan: Callable[[], Plan]) -> Table:
    from aosynth.studies.sweep.table import Table

    if key not in kept_tables:
        kept_tables[key] = Table(plan())
    return kept_tables[key]


def fill(table: Table, show: Callable[[float], None]) -> None:
    """Report progress soon, and then now and again."""
    from aosynth.studies.sweep.running import filling

    due = time.perf_counter() + _FIRST_UPDATE_SECONDS
    for _ in filling(table):
        started, done = time.perf_counter(), table.points_done
        enough = done >= _LEAST_POINTS or started > due + 3 * _UPDATE_SECONDS
        if enough and started > due and done < table.plan.size:
            show(done / table.plan.size)
            now = time.perf_counter()
            due = now + max(_UPDATE_SECONDS, 5 * (now - started))
