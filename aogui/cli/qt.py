"""Qt, for the commands that draw."""

from types import ModuleType


def application_module() -> ModuleType:
    try:
        from aogui.shell import application
    except ImportError as failure:
        if ".so" not in str(failure):
            raise
        raise SystemExit(
            f"aogui: Qt needs a system library ({failure}). On Debian or Ubuntu, run:\n"
            "  sudo apt-get install libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 "
            "libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
        ) from None
    return application
