"""What Qt needs from a Linux system, by library and by Debian package."""

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

OFFSCREEN = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_XCB_VERSIONS = {
    **{"cursor": 0, "icccm": 4, "image": 0, "keysyms": 1, "randr": 0, "render-util": 0},
    **{"shape": 0, "shm": 0, "sync": 1, "util": 1, "xfixes": 0, "xkb": 1},
}
ON_SCREEN = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    **{f"libxcb-{name}.so.{v}": f"libxcb-{name}{v}" for name, v in _XCB_VERSIONS.items()},
}
FONT = "fonts-dejavu-core"


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install(packages: list[str]) -> None:
    """Install Debian packages if that needs no password; otherwise say exactly what to type."""
    commands = [["apt-get", "update", "-qq"], ["apt-get", "install", "-y", "-qq", *packages]]
    sudo = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if shutil.which("apt-get") and (not sudo or shutil.which("sudo")):
        print(f"Installing system packages: {' '.join(packages)}", file=sys.stderr)
        quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        for command in commands:
            status = subprocess.call([*sudo, *command], env=quiet, stdout=subprocess.DEVNULL)
        if status == 0:
            return
    typed = " && ".join(shlex.join(["sudo", *command]) for command in commands)
    sys.exit(f"Some system packages are missing. On Debian or Ubuntu, run:\n\n  {typed}\n")


def ensure_qt_libraries(on_screen: bool) -> None:
    if sys.platform != "linux":
        return
    needed = OFFSCREEN | (ON_SCREEN if on_screen else {})
    missing = {library: package for library, package in needed.items() if not _loads(library)}
    if not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")):
        missing["font(dejavusans)"] = FONT
    if missing and shutil.which("dnf"):
        provided = [name if name.startswith("font") else f"{name}()(64bit)" for name in missing]
        sys.exit(
            f"Some system packages are missing. Run:\n\n  sudo dnf install {shlex.join(provided)}\n"
        )
    if missing:
        install(list(missing.values()))


def ensure_programs(packages: dict[str, str]) -> None:
    """`packages` names the Debian package of each program."""
    missing = {package for program, package in packages.items() if not shutil.which(program)}
    if missing and sys.platform == "linux":
        install(sorted(missing))
