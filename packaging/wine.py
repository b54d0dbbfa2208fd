"""A Windows Python under Wine, with the project and its tools, all in build/windows/."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from places import ROOT
from system_libraries import ensure_programs

FOLDER = ROOT / "build" / "windows"
PREFIX, _DEBIAN, _PYTHON = FOLDER / "prefix", FOLDER / "debian", FOLDER / "python"
_LEAST_WINE = 10  # Wine 8 cannot start Qt.
_DEBIAN_SUITE, _DEBIAN_PACKAGES = "trixie", "wine,wine64,libfontconfig1,fonts-dejavu-core"
_PYTHON_VERSION = "3.11"
# pip judges a requirement's platform by its own, so it would miss these. `pip check` finds a gap.
_WINDOWS_ONLY = ("colorama", "pefile", "pywin32-ctypes", "pillow")
# Later ones need Windows's own icuuc.dll.
_QT = "PySide6-Essentials==6.9.3"
# Shares these with the newer Debian, for this command alone, and stays in the same folder.
# Without /sys, Wine would see only one core.
_ENTER = """
set -e
root=$1 project=$2; shift 2
for shared in /proc /sys /dev /tmp "$project"; do
    mkdir -p "$root$shared"
    mount --rbind "$shared" "$root$shared"
done
exec chroot "$root" env -C "$PWD" "$@"
"""


def windows_path(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


def _has_wine() -> bool:
    if not shutil.which("wine"):
        return False
    said = subprocess.run(["wine", "--version"], capture_output=True, text=True).stdout
    return bool((major := re.search(r"wine-(\d+)", said)) and int(major[1]) >= _LEAST_WINE)


def command(*words: object, **variables: str) -> list[str]:
    """The words that run one of Wine's programs, such as `wine` itself."""
    settings = {
        "PATH": os.environ["PATH"],
        "HOME": str(FOLDER),
        "USER": "Zoë Müller",  # Wine names the home folder after it.
        "LANG": "C.UTF-8",  # Or Wine could not name a file with an accent.
        "WINEPREFIX": str(PREFIX),
        "WINEDEBUG": "-all",
        "WINEPATH": windows_path(_PYTHON / "Library" / "bin"),
        # No offer to download Mono or Gecko, no debugger, and the C runtime that NumPy needs.
        "WINEDLLOVERRIDES": "mscoree,mshtml=;ucrtbase=n,b;winedbg.exe,winemenubuilder.exe=d",
        **{name: os.environ[name] for name in ("DISPLAY", "XAUTHORITY") if name in os.environ},
        **variables,
    }
    enter = [] if _has_wine() else ["unshare", "--mount", "sh", "-c", _ENTER, "sh", _DEBIAN, ROOT]
    assigned = (f"{name}={value}" for name, value in settings.items())
    return [str(word) for word in (*enter, "env", "-i", *assigned, *words)]


def run(*words: object, **variables: str) -> None:
    """Through pipes: a Windows Python cannot start on a redirected file, or with no input."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command(*words, **variables), cwd=ROOT, **pipes) as process:  # type: ignore[call-overload]
        while piece := process.stdout.read1():
            sys.stdout.buffer.write(piece)
            sys.stdout.flush()
    if process.returncode:
        sys.exit(process.returncode)


def python(*arguments: object) -> None:
    run("wine", _PYTHON / "python.exe", *arguments, PYTHONIOENCODING="utf-8")


def _install_wine() -> None:
    if _has_wine() or (_DEBIAN / "ready").exists():
        return
    if os.geteuid():
        sys.exit(
            f"Install Wine {_LEAST_WINE} or later. Or run this as root, and it will put one in "
            f"{_DEBIAN.relative_to(ROOT)} with debootstrap."
        )
    ensure_programs({"debootstrap": "debootstrap", "unshare": "util-linux"})
    print(f"Installing Wine into {_DEBIAN}; this takes two minutes, once.", file=sys.stderr)
    shutil.rmtree(_DEBIAN, ignore_errors=True)
    options = ["--variant=minbase", f"--include={_DEBIAN_PACKAGES}", _DEBIAN_SUITE]
    subprocess.run(["debootstrap", *options, _DEBIAN], check=True, stdout=subprocess.DEVNULL)
    (_DEBIAN / "ready").touch()


def _install_python() -> None:
    project = (ROOT / "pyproject.toml").read_bytes()
    digest = hashlib.sha256(project + Path(__file__).read_bytes()).hexdigest()
    if (stamp := _PYTHON / f"installed-{digest[:16]}").exists():
        return
    print(f"Installing a Windows Python into {_PYTHON}.", file=sys.stderr)
    shutil.rmtree(_PYTHON, ignore_errors=True)
    source = ["--platform=win-64", "--override-channels", "--channel=conda-forge"]
    create = ["micromamba", "create", "--yes", "--quiet", f"--prefix={_PYTHON}", *source]
    subprocess.run([*create, f"python={_PYTHON_VERSION}"], check=True)
    packages = _PYTHON / "Lib" / "site-packages"
    install = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--upgrade",
        f"--target={packages}",
    ]
    install += ["--no-warn-conflicts", "--root-user-action=ignore"]
    table = tomllib.loads(project.decode())["project"]
    extras = table["optional-dependencies"]
    needs = [*table["dependencies"], *extras["test"], *extras["bundle"], *_WINDOWS_ONLY, _QT, "pip"]
    wheels = ["--platform=win_amd64", f"--python-version={_PYTHON_VERSION}", "--only-binary=:all:"]
    subprocess.run([*install, *wheels, *needs], check=True)
    subprocess.run([*install, "--no-deps", "--editable", ROOT], check=True)
    (paths,) = packages.glob("*aogui.pth")
    lines = paths.read_text().splitlines()
    paths.write_text("\n".join(windows_path(Path(line)) for line in lines))
    stamp.touch()


def set_up() -> None:
    """It needs a display."""
    if not shutil.which("micromamba"):
        sys.exit("Install micromamba, which fetches the Windows Python, and put it on PATH.")
    FOLDER.mkdir(parents=True, exist_ok=True)
    _install_wine()
    _install_python()
    shutil.rmtree(PREFIX, ignore_errors=True)
    subprocess.run(command("wine", "wineboot", "--init"), check=True, stderr=subprocess.DEVNULL)
    stop()
    shutil.copy(_PYTHON / "ucrtbase.dll", PREFIX / "drive_c" / "windows" / "system32")
    for font in Path("/usr/share/fonts").rglob("DejaVuSans*.ttf"):
        shutil.copy(font, PREFIX / "drive_c" / "windows" / "Fonts")
    run("wine", "--version")
    python("-m", "pip", "check")


def stop() -> None:
    """End every Windows program, and Wine's server."""
    subprocess.run(command("wineserver", "--kill", "--wait"), check=False)
