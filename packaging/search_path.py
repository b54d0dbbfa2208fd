"""Put a folder on a Windows user's PATH, or take it off. The installer calls this."""

import ctypes
import ntpath
import sys

assert sys.platform == "win32"

import winreg  # noqa: E402

_EVERY_WINDOW, _SETTING_CHANGED, _UNLESS_HUNG, _WAIT_MS = 0xFFFF, 0x1A, 2, 2000


def edited(path: str, folder: str, wanted: bool) -> str:
    """Every other entry stays letter for letter."""

    def plain(entry: str) -> str:
        return ntpath.normcase(ntpath.normpath(entry.strip('"')))

    others = [entry for entry in path.split(";") if plain(entry) != plain(folder)] if path else []
    return ";".join([*others, *[folder] * wanted])


def user_path() -> tuple[str, int]:
    """With the registry's kind of string, which says whether %NAMES% in it are expanded."""
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            return winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            return "", winreg.REG_EXPAND_SZ


def set_on_path(folder: str, wanted: bool) -> None:
    path, kind = user_path()
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        if new := edited(path, folder, wanted):
            winreg.SetValueEx(key, "Path", 0, kind, new)
        elif path:
            winreg.DeleteValue(key, "Path")
    ctypes.windll.user32.SendMessageTimeoutW(
        _EVERY_WINDOW, _SETTING_CHANGED, 0, "Environment", _UNLESS_HUNG, _WAIT_MS, None
    )
