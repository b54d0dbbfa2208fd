"""Install the Windows program silently, upgrade it, lend it to the smoke test, and remove it."""

import contextlib
import os
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

import platformdirs

from frozen import wait_for
from places import WINDOWS, size_of

assert sys.platform == "win32"

import winreg  # noqa: E402

from search_path import set_on_path, user_path  # noqa: E402

_KEYS = (r"Software\Microsoft\Windows\CurrentVersion\Uninstall\aogui", r"Software\aogui")
_FOLDER = Path(os.environ["LOCALAPPDATA"], "Programs", "aogui")
_SHORTCUT = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/aogui.lnk")
_STATE = platformdirs.user_state_path("aogui", False)
# Longer than NSIS's strings, which is how installers come to wipe a PATH.
_LONG_ENTRY = "%SystemDrive%\\" + "x" * 1500


def _is_registered(key: str) -> bool:
    with contextlib.suppress(FileNotFoundError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, key):
        return True
    return False


def _install(*options: str) -> int:
    return subprocess.call([WINDOWS.installer("-setup.exe"), "/S", *options])


def _plant(*files: Path) -> None:
    for file in files:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()


def _install_and_upgrade(path: str) -> None:
    assert _install("/NOPATH") == 0 and user_path()[0] == path and _SHORTCUT.exists()
    with zipfile.ZipFile(WINDOWS.installer(".zip")) as archive:
        for entry in archive.infolist():
            assert entry.is_dir() or size_of(_FOLDER.parent / entry.filename) == entry.file_size
    _plant(stale := _FOLDER / "_internal" / "of an old version.dll")
    with subprocess.Popen([_FOLDER / "aogui.exe"]) as running:
        refusal = _install()
        running.kill()
    assert refusal == 2 and stale.exists(), "It upgraded a program that was running."
    assert _install() == 0 and not stale.exists()
    assert user_path()[0] == f"{path};{_FOLDER}"
    console = os.environ | {"PATH": f"{_FOLDER};{os.environ['PATH']}"}
    assert b"paper" in subprocess.check_output("aogui presets", shell=True, env=console)


def _remove(path: str) -> None:
    ours = platformdirs.user_log_path("aogui", False), platformdirs.user_cache_path("aogui", False)
    own = [_FOLDER / "my design.toml", _STATE / "recovery" / "unsaved.json"]
    _plant(*own, *(folder / "a file" for folder in ours))
    subprocess.run([_FOLDER / "aogui-uninstall.exe", "/S"], check=True)  # It goes on as a copy.

    def left() -> list[Path]:
        return [file for top in (_FOLDER, _STATE) for file in top.rglob("*") if file.is_file()]

    wait_for(lambda: left() == own, "a clean removal")
    assert user_path()[0] == path and not _SHORTCUT.exists() and not any(map(_is_registered, _KEYS))
    shutil.rmtree(_FOLDER)
    shutil.rmtree(_STATE)


@contextlib.contextmanager
def installed() -> Iterator[Path]:
    if any(map(_is_registered, _KEYS)) or _FOLDER.exists() or _STATE.exists():
        sys.exit("This would remove your own aogui and its settings. Run it as another user.")
    set_on_path(_LONG_ENTRY, True)
    try:
        print("It installs, and upgrades", flush=True)
        _install_and_upgrade(path := user_path()[0])
        yield _FOLDER
        print("It removes all but the user's own files", flush=True)
        _remove(path)
    finally:
        set_on_path(_LONG_ENTRY, False)
