"""Where the frozen program starts."""

import multiprocessing
import os
import sys
from pathlib import Path

import platformdirs


def _choose_kernel_cache() -> None:
    """One folder for each user and build, so that an upgrade never finds an old kernel."""
    build = Path(__file__).with_name("BUILD").read_text("ascii").strip()
    cache = platformdirs.user_cache_path("aogui", False) / "kernels" / build
    os.environ["NUMBA_CACHE_DIR"] = str(cache)
    # If that is not writable, compile at each start rather than write among the program's files.
    os.environ["NUMBA_CACHE_LOCATOR_CLASSES"] = "UserProvidedCacheLocator"


if __name__ == "__main__":
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # A windowed program on Windows has neither.
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    if sys.platform == "linux":  # A desktop's own plugins would be for another Qt.
        os.environ["QT_PLUGIN_PATH"] = str(Path(__file__).with_name("PySide6") / "Qt" / "plugins")
    _choose_kernel_cache()
    multiprocessing.freeze_support()  # A sweep's processes start here too, and go no further.

    from aogui.cli import main

    sys.exit(main())
