"""The names of files, as each system needs them."""

import ntpath
import os
import sys
from pathlib import Path

PathLike = str | os.PathLike[str]


# Windows's usual limit of 260 letters, less room for a draft's name.
_LONG_PATH = 230


def with_long_prefix(path: str) -> str:
    """An absolute Windows path, in the form that has no limit on its length."""
    if len(path) < _LONG_PATH or path.startswith(("\\\\?\\", "\\\\.\\")):
        return path
    path = ntpath.normpath(path)
    return "\\\\?\\" + ("UNC" + path[1:] if path.startswith("\\\\") else path)


def on_disk(path: PathLike) -> Path:
    """The name to give the system. The user is shown the name that they know."""
    return Path(with_long_prefix(ntpath.abspath(path)) if sys.platform == "win32" else path)


def real_path(path: PathLike) -> str:
    """Absolute, and through any symbolic links if the system can follow them."""
    try:
        return os.path.realpath(path)
    except OSError:  # Some of Windows's drives cannot say, and Wine cannot for a long path.
        return os.path.abspath(path)  # noqa: PTH100
