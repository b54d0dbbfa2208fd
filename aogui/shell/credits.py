"""The notices of the libraries that aogui is made with."""

import re
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

NOTICES_FILE = "NOTICES.txt"
_PREAMBLE = """aogui uses the libraries below, each under its own licence.

Qt and PySide6 are used unmodified, as shared libraries that you may replace, under the GNU Lesser
General Public License, version 3. Their source is at https://download.qt.io.
"""


def _required(name: str, seen: set[str]) -> Iterator[metadata.Distribution]:
    for requirement in metadata.requires(name) or ():
        wanted = re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")
        if "extra ==" in requirement or wanted in seen:
            continue
        seen.add(wanted)
        try:
            yield metadata.distribution(wanted)
        except metadata.PackageNotFoundError:  # It is for another platform.
            continue
        yield from _required(wanted, seen)


def _notice(library: metadata.Distribution) -> str:
    about = library.metadata
    licence = next(iter(about.get_all("License-Expression") or about.get_all("License") or ()), "")
    files = [
        Path(str(file.locate())).read_text("utf-8", "replace")
        for file in library.files or ()
        if file.parts[0].endswith("-info") and re.search("(?i)licen[cs]e|copying|notice", str(file))
    ]
    return "\n".join([f"{'=' * 20} {about['Name']} {library.version}", licence, *files])


def library_notices() -> str:
    if getattr(sys, "frozen", False):  # The bundle has no package metadata, so this was saved.
        return (Path(__file__).parents[2] / NOTICES_FILE).read_text("utf-8")
    libraries = sorted(_required("aogui", set()), key=lambda library: library.name.lower())
    return "\n\n".join([_PREAMBLE, *map(_notice, libraries)])
