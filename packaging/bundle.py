"""Build the program with PyInstaller, then wrap it for this platform. dev.py runs this."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import installers
from aogui.shell.credits import NOTICES_FILE, library_notices
from aosynth import __version__
from aosynth.runtime.processors import targets
from places import ICON, MOST_UNPACKED_MIB, ROOT, THIS, check_size

FOLDER, GENERATED = THIS.folder, THIS.generated
_COMPILE = """
import pathlib, sys
from aosynth.runtime import kernel_store
kernel_store.shipped = kernel_store.Shipped(pathlib.Path(sys.argv[1]), sys.argv[2])
from aosynth.rehearsal import rehearse
rehearse()
"""


def _build_name(notices: str) -> str:
    """Differs whenever the model's source does, or a library's version."""
    digest = hashlib.sha256(notices.encode())
    for path in sorted((ROOT / "core").rglob("*.py")):
        digest.update(path.read_bytes())
    return f"{__version__}-{digest.hexdigest()[:12]}"


def _compile_kernels(build: str) -> None:
    """For each processor, in a process of its own. This one must be able to run them all."""
    (kernels := GENERATED / "kernels").mkdir()
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-c", _COMPILE, str(kernels), build]
        settings = os.environ | {"NUMBA_CACHE_DIR": cache, "OPENBLAS_NUM_THREADS": "1"}
        compilers = [
            subprocess.Popen(command, env=settings | {"NUMBA_CPU_NAME": name}) for name in targets()
        ]
        if any([compiler.wait() for compiler in compilers]):  # noqa: C419  (it waits for all)
            sys.exit("The kernels could not be compiled. On x86-64, building needs AVX2.")
        for kernel in Path(cache).rglob("*.kernel"):
            shutil.copy(kernel, kernels)


def _draw_icons() -> None:
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    image = QImage(512, 512, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    image.save(str(GENERATED / "aogui.png"))
    if sys.platform == "win32":
        from PIL import Image

        Image.open(GENERATED / "aogui.png").save(GENERATED / "aogui.ico")


def _generate() -> None:
    shutil.rmtree(GENERATED, ignore_errors=True)
    GENERATED.mkdir(parents=True)
    notices = library_notices()
    python_licence = sys.modules["builtins"].license
    python_licence._Printer__setup()
    text = "\n".join(python_licence._Printer__lines)
    notices += f"\n\n{'=' * 20} Python {sys.version.split()[0]}\n{text}\n"
    (GENERATED / NOTICES_FILE).write_text(notices, "utf-8")
    (GENERATED / "BUILD").write_text(build := _build_name(notices), "ascii")
    _compile_kernels(build)
    _draw_icons()


def _drop_orphans(inside: Path) -> None:
    """The system libraries that came only for the plugins that the recipe leaves out."""
    while True:
        libraries = [path for path in inside.rglob("*.so*") if not path.is_symlink()]
        headers = subprocess.run(
            ["objdump", "-p", *libraries], capture_output=True, text=True
        ).stdout
        needed = set(re.findall(r"NEEDED\s+(\S+)", headers))
        copied = (
            path for path in libraries if path.parent == inside and path.name.startswith("lib")
        )
        orphans = [p for p in copied if p.name not in needed and not p.name.startswith("libpython")]
        if not orphans:
            return
        for orphan in orphans:
            orphan.unlink()


def _finish_on_linux() -> None:
    inside = FOLDER / "_internal"
    _drop_orphans(inside)
    # Not everything: stripping breaks the libraries that numpy's and scipy's wheels have patched.
    patterns = (
        "llvmlite/binding/*.so",
        "libpython*",
        "python3*/lib-dynload/*.so",
        "astropy/**/*.so",
        "erfa/*.so",
    )
    unstripped = [
        path for pattern in patterns for path in inside.glob(pattern) if not path.is_symlink()
    ]
    subprocess.run(["strip", "--strip-unneeded", *unstripped], check=True)
    with (inside / NOTICES_FILE).open("a", encoding="utf-8") as notices:
        notices.writelines(installers.debian_notices(inside))


def main() -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
    _generate()
    paths = ["--distpath", str(FOLDER.parent), "--workpath", str(GENERATED / "pyinstaller")]
    options = ["--noconfirm", "--clean", "--log-level=WARN", *paths]
    subprocess.run(
        [sys.executable, "-m", "PyInstaller", *options, ROOT / "packaging" / "aogui.spec"],
        check=True,
    )
    if sys.platform == "linux":
        _finish_on_linux()
    check_size(FOLDER, MOST_UNPACKED_MIB)
    if "--unwrapped" not in sys.argv:  # Under Wine, the installer is made from outside.
        for installer in installers.for_this_platform():
            check_size(installer)


if __name__ == "__main__":
    main()
