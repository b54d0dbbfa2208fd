"""A file's bytes at one moment, so that no later change to it can reach into a computation."""

import functools
import hashlib
import time
from pathlib import Path
from weakref import WeakValueDictionary

from aosynth.errors import DesignError
from aosynth.inputs.files import Snapshot, cause_of, read_start
from aosynth.paths import on_disk

_MOST_BYTES = 10**9
# A file may change again within one tick of its clock, and keep its time. FAT ticks every 2 s.
_FINE_TICK_NS, _COARSE_TICK_NS = 20_000_000, 2_000_000_000


def _read(path: Path, size: int) -> Snapshot:
    if size > _MOST_BYTES:
        return Snapshot(path, problem=f"{path} is too large: the limit for a linked file is 1 GB.")
    try:
        content = read_start(path, size + 1)
    except DesignError as error:
        return Snapshot(path, problem=str(error))
    return Snapshot(path, hashlib.sha256(content).hexdigest(), content=content)


# Those that anyone still holds; and the last few, for a script that evaluates again and again.
_alive: WeakValueDictionary[object, Snapshot] = WeakValueDictionary()


@functools.lru_cache(maxsize=4)
def _read_once(path: Path, size: int, *version: int) -> Snapshot:
    key = (path, size, version)
    found = _alive[key] = _alive.get(key) or _read(path, size)
    return found


def snapshot_of(key: str, path: Path) -> Snapshot:
    """It never raises: a file that cannot be read matters only if it is used."""
    try:
        status = on_disk(path).stat()
    except OSError as failure:
        return Snapshot(path, problem=f"Cannot read {key} = {path}: {cause_of(failure)}.")
    tick = _FINE_TICK_NS if status.st_mtime_ns % 10**9 else _COARSE_TICK_NS
    if abs(time.time_ns() - status.st_mtime_ns) < tick:
        return _read(path, status.st_size)
    found = _read_once(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
    # Another program's lock leaves no trace in those times, so a refusal is never remembered.
    return _read(path, status.st_size) if found.problem else found


def same_again(key: str, path: Path, stamp: str) -> Snapshot:
    """For another process, which reads the file itself rather than be sent it again and again."""
    found = snapshot_of(key, path)
    if found.stamp == stamp or found.problem:
        return found
    return Snapshot(path, problem=f"{key} = {path} has changed since this work began.")
