"""Where the frozen program starts."""

import multiprocessing
import os
import sys
from pathlib import Path

from aosynth.runtime import kernel_store

_INSIDE = Path(__file__).parent
_INSTALLER_FLAGS = {"--installer-add-to-path": True, "--installer-remove-from-path": False}

if __name__ == "__main__":
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # A windowed program on Windows has neither.
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    if sys.platform == "linux":  # A desktop's own plugins would be for another Qt.
        os.environ["QT_PLUGIN_PATH"] = str(_INSIDE / "PySide6" / "Qt" / "plugins")
    if sys.platform == "win32" and sys.argv[-1] in _INSTALLER_FLAGS:
        from search_path import set_on_path

        set_on_path(str(_INSIDE.parent), _INSTALLER_FLAGS[sys.argv[-1]])
        sys.exit()
    build = (_INSIDE / "BUILD").read_text("ascii")
    kernel_store.shipped = kernel_store.Shipped(_INSIDE / "kernels", build)
    multiprocessing.freeze_support()  # A sweep's processes start here too, and go no further.

    from aogui.cli import main

    sys.exit(main())
