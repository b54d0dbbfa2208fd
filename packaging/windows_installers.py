"""Wrap the Windows program, on Windows or on Linux."""

import shutil
import subprocess
import sys
from pathlib import Path

from aosynth import __version__
from places import HERE, WINDOWS, size_of


def _archive() -> Path:
    folder, stem = WINDOWS.folder, str(WINDOWS.installer(""))
    return Path(shutil.make_archive(stem, "zip", folder.parent, folder.name))


def both() -> list[Path]:
    """The installer, and a .zip for computers that allow none."""
    usual = r"C:\Program Files (x86)\NSIS"
    if not (compiler := shutil.which("makensis") or shutil.which("makensis", path=usual)):
        sys.exit(f"{_archive()} is ready. For the installer, install NSIS 3 and run this again.")
    values = {
        "VERSION": __version__,
        "PROGRAM": WINDOWS.folder,
        "ICON": WINDOWS.generated / "aogui.ico",
        "SIZE_KIB": size_of(WINDOWS.folder) // 1024,
        "OUT": (setup := WINDOWS.installer("-setup.exe")),
    }
    defined = (f"-D{name}={value}" for name, value in values.items())
    with subprocess.Popen(
        [compiler, "-V2", "-WX", *defined, HERE / "windows" / "aogui.nsi"]
    ) as nsis:
        archive = _archive()
    if nsis.returncode:
        sys.exit(nsis.returncode)
    return [setup, archive]
