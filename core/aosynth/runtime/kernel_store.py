"""Compiled kernels on disk. It does not load numba, so any thread may ask it things.

A file is sealed with a hash of its code and of all that the code was made from. So one that is
stale, damaged, or another kernel's or processor's is never run: it is compiled again.
"""

import contextlib
import hashlib
import os
import secrets
from pathlib import Path
from typing import NamedTuple

import platformdirs

from aosynth.version import __version__

# Whoever compiles one kernel leaves this file, and whoever compiles all of them removes it.
_UNFINISHED = "unfinished"
_SEAL_BYTES = hashlib.sha256().digest_size


class Shipped(NamedTuple):
    """The kernels that come with a standalone program."""

    folder: Path
    build: str
    """It differs whenever any source does, since such a program has no source to look at."""


shipped: Shipped | None = None
"""Set it before any kernel is imported."""


def _folders() -> list[Path]:
    """Where a new kernel goes: into the first that takes it."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen) / "aosynth"]
    users = platformdirs.user_cache_path("aogui", False) / "kernels" / __version__
    return [users] if shipped else [Path(__file__).parent / "__pycache__" / "kernels", users]


def _seal(recipe: bytes, code: bytes) -> bytes:
    return hashlib.sha256(hashlib.sha256(recipe).digest() + code).digest()


def load(name: str, recipe: bytes) -> bytes | None:
    for folder in (shipped.folder, *_folders()) if shipped else _folders():
        with contextlib.suppress(OSError):
            content = (folder / name).read_bytes()
            if content[:_SEAL_BYTES] == _seal(recipe, code := content[_SEAL_BYTES:]):
                return code
    return None


def save(name: str, recipe: bytes, code: bytes) -> None:
    """With no writable folder it is not kept, and is compiled at each start."""
    for folder in _folders():
        draft = folder / f".{secrets.token_hex(6)}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            (folder / _UNFINISHED).touch()
            draft.write_bytes(_seal(recipe, code) + code)
            draft.replace(folder / name)
        except OSError:
            with contextlib.suppress(OSError):
                draft.unlink()
        else:
            return


def is_unfinished() -> bool:
    """Whether some kernel may still have to be compiled, and could be kept."""
    marks = (folder / _UNFINISHED for folder in _folders())
    return not shipped and any(os.access(mark, os.W_OK) for mark in marks)


def mark_finished() -> None:
    for folder in _folders():
        with contextlib.suppress(OSError):
            (folder / _UNFINISHED).unlink()
