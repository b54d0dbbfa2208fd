"""Work another program's windows by keyboard, on Linux and on Windows."""

import ctypes
import re
import subprocess
import sys
import time

from frozen import wait_for

if sys.platform == "win32":
    _USER = ctypes.windll.user32
    _CODES = {"ctrl": 0x11, "alt": 0x12, "Return": 0x0D, "Escape": 0x1B, "F1": 0x70}
    _RELEASE = 2

    def _raise_window(title: str) -> bool:
        window, text = 0, ctypes.create_unicode_buffer(300)
        while window := _USER.FindWindowExW(None, window, None, None):
            _USER.GetWindowTextW(window, text, len(text))
            if _USER.IsWindowVisible(window) and re.search(title, text.value):
                _USER.SetForegroundWindow(window)
                return True
        return False

    def press(keys: str) -> None:
        codes = [_CODES.get(key) or ord(key.upper()) for key in keys.split("+")]
        for code, way in (*((code, 0) for code in codes), *((c, _RELEASE) for c in codes[::-1])):
            _USER.keybd_event(code, _USER.MapVirtualKeyW(code, 0), way, 0)

else:

    def _xdotool(*arguments: str) -> str:
        return subprocess.run(["xdotool", *arguments], capture_output=True, text=True).stdout

    def _raise_window(title: str) -> bool:
        if windows := _xdotool("search", "--onlyvisible", "--name", title).split():
            _xdotool("windowfocus", "--sync", windows[-1])
        return bool(windows)

    def press(keys: str) -> None:
        _xdotool("key", keys)


def press_in(title: str, keys: str) -> None:
    """`title` is a pattern, and `keys` are as in "ctrl+s"."""
    wait_for(lambda: _raise_window(title), title)
    time.sleep(0.7)
    press(keys)
