"""Build dist/aogui/ with PyInstaller, then wrap it for this platform. dev.py runs this."""

import hashlib
import re
import shutil
import subprocess
import sys
from pathlib import Path

import installers
from aogui.shell.credits import NOTICES_FILE, library_notices
from aosynth import __version__
from installers import DIST, FOLDER, GENERATED, ROOT

MOST_UNPACKED_MIB, MOST_COMPRESSED_MIB = 450, 170


def _build_name(notices: str) -> str:
    """Differs whenever the model's source does, or a library's version."""
    digest = hashlib.sha256(notices.encode())
    for path in sorted((ROOT / "core").rglob("*.py")):
        digest.update(path.read_bytes())
    return f"{__version__}-{digest.hexdigest()[:12]}"


def _draw_icon(path: Path) -> None:
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    image = QImage(512, 512, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(installers.ICON)).render(painter)
    image.save(str(path))


def _generate() -> None:
    GENERATED.mkdir(parents=True, exist_ok=True)
    notices = library_notices()
    python_licence = sys.modules["builtins"].license
    python_licence._Printer__setup()
    text = "\n".join(python_licence._Printer__lines)
    notices += f"\n\n{'=' * 20} Python {sys.version.split()[0]}\n{text}\n"
    (GENERATED / NOTICES_FILE).write_text(notices, "utf-8")
    (GENERATED / "BUILD").write_text(_build_name(notices), "ascii")
    _draw_icon(GENERATED / "aogui.png")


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


def _check_size(path: Path, most_mib: int) -> None:
    size = installers.size_of(path) / 2**20
    print(f"{path.relative_to(ROOT)}: {size:.0f} MiB")
    if size > most_mib:
        sys.exit(f"That is over the limit of {most_mib} MiB.")


def main() -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
    _generate()
    paths = ["--distpath", str(DIST), "--workpath", str(ROOT / "build" / "pyinstaller")]
    options = ["--noconfirm", "--clean", "--log-level=WARN", *paths]
    subprocess.run(
        [sys.executable, "-m", "PyInstaller", *options, ROOT / "packaging" / "aogui.spec"],
        check=True,
    )
    if sys.platform == "linux":
        _finish_on_linux()
    _check_size(FOLDER, MOST_UNPACKED_MIB)
    for installer in installers.for_this_platform():
        _check_size(installer, MOST_COMPRESSED_MIB)


if __name__ == "__main__":
    main()
