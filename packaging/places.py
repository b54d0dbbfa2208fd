"""Where a build puts things. Each system has folders of its own, as Wine shares the clone."""

import platform
import sys
from pathlib import Path
from typing import NamedTuple

from aosynth import __version__

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
DIST = ROOT / "dist"
ICON = ROOT / "resources" / "aosynth_data" / "icon.svg"
MOST_UNPACKED_MIB, MOST_COMPRESSED_MIB = 450, 170


class Build(NamedTuple):
    system: str
    machine: str

    @property
    def generated(self) -> Path:
        return ROOT / "build" / "generated" / self.system

    @property
    def folder(self) -> Path:
        """The program, unpacked."""
        return DIST / self.system / "aogui"

    def installer(self, ending: str) -> Path:
        return DIST / f"aogui-{__version__}-{self.system}-{self.machine}{ending}"


THIS = Build(platform.system().lower(), platform.machine().lower())
WINDOWS = THIS if THIS.system == "windows" else Build("windows", "amd64")


def size_of(path: Path) -> int:
    return sum(file.lstat().st_size for file in (path, *path.rglob("*")) if file.is_file())


def check_size(path: Path, most_mib: int = MOST_COMPRESSED_MIB) -> None:
    size = size_of(path) / 2**20
    print(f"{path.relative_to(ROOT)}: {size:.0f} MiB", flush=True)
    if size > most_mib:
        sys.exit(f"That is over the limit of {most_mib} MiB.")
