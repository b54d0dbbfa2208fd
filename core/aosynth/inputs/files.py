"""The one place where bytes are read, decoded and safely written."""

import codecs
import contextlib
import errno
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from aosynth.errors import DesignError
from aosynth.paths import PathLike, on_disk, real_path

MAX_TEXT_BYTES = 10_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Snapshot:
    """A file as it was when read, or why it could not be. Readers take one in place of a path."""

    path: Path
    stamp: str = ""
    problem: str = ""
    content: bytes = field(default=b"", compare=False, repr=False)

    def __str__(self) -> str:
        return str(self.path)


Readable = Path | Snapshot


def cause_of(failure: OSError) -> str:
    """In the same words on every system, where they differ."""
    if failure.errno == errno.ENOENT:
        return "there is no such file"
    if failure.errno == errno.EACCES and sys.platform == "win32":
        return "another program has it open, or it is protected"
    return failure.strerror or str(failure)


def read_start(path: Readable, count: int) -> bytes:
    """Up to `count` bytes of a file that must exist and hold something."""
    if isinstance(path, Snapshot):
        if path.problem:
            raise DesignError(path.problem)
        return path.content[:count]
    try:
        if (file := on_disk(path)).exists() and not file.is_file():
            raise DesignError(f"Cannot read {path}: it is not a file.")
        with file.open("rb") as stream:
            content = stream.read(count)
    except OSError as failure:
        raise DesignError(f"Cannot read {path}: {cause_of(failure)}.") from None
    if not content:
        raise DesignError(f"{path}: the file is empty.")
    return content


def encodings_of(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    start = content[:200]
    if start.count(0) > len(start) // 4:  # UTF-16 without a mark
        return ("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be",)
    # Keys and numbers are ASCII in every code page, so this guess can only affect names.
    return ("utf-8", "cp1252", "latin-1")


def read_text(path: Readable) -> str:
    """A text file in any usual encoding, with plain newlines."""
    content = read_start(path, MAX_TEXT_BYTES + 1)
    if len(content) > MAX_TEXT_BYTES:
        raise DesignError(f"{path} is too large: the limit for a text file is 10 MB.")
    for encoding in encodings_of(content):
        with contextlib.suppress(UnicodeDecodeError):
            text = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
            if "\0" in text:
                break
            if not text.strip():
                raise DesignError(f"{path}: the file is empty.")
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise DesignError(f"{path} is not a text file, or is cut short.")


@contextlib.contextmanager
def naming(path: PathLike | Snapshot) -> Iterator[None]:
    """Put the file's name in front of any complaint about its content."""
    try:
        yield
    except DesignError as error:
        if str(path) not in str(error):
            error.args = (f"{path}: {error}",)
        raise


def is_same_file(first: PathLike, second: PathLike) -> bool:
    """By any name: through a symbolic or a hard link, or in another case where that is ignored."""
    try:
        return on_disk(first).samefile(on_disk(second))
    except OSError:  # One is not there yet.
        return len({os.path.normcase(real_path(path)) for path in (first, second)}) == 1


def check_writable(path: PathLike) -> None:
    """Refuse a path that could not be written, before any work goes into its content."""
    target = on_disk(real_path(path))
    try:
        if target.is_dir():
            raise DesignError(f"Cannot write {path}: it is a folder.")
        if not target.parent.is_dir():
            folder = Path(real_path(path)).parent
            raise DesignError(f"Cannot write {path}: the folder {folder} does not exist.")
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise DesignError(f"Cannot write {path}: it is read-only, or not an ordinary file.")
        if target.exists():
            target.open("rb+").close()  # On Windows, a spreadsheet locks the file that it shows.
        trial = _draft_of(target)
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError as failure:
        raise DesignError(f"Cannot write {path}: {cause_of(failure)}.") from None


def _draft_of(target: Path) -> Path:
    return target.with_name(f".{secrets.token_hex(6)}{target.suffix}")


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A draft to write and close. It then replaces `path` at once, or leaves it whole."""
    check_writable(path)
    target = on_disk(real_path(path))
    draft = _draft_of(target)
    try:
        yield draft
        with draft.open("rb+") as stream:
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as failure:
        raise DesignError(f"Cannot write {path}: {cause_of(failure)}.") from None
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def paths_in(*sources: object) -> list[PathLike]:
    """Of things that may be files, or be in memory."""
    return [each for each in sources if isinstance(each, str | os.PathLike)]


def naming_if_a_file(source: object) -> contextlib.AbstractContextManager[None]:
    return next(map(naming, paths_in(source)), contextlib.nullcontext())
