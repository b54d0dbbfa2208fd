"""Wrap dist/aogui/ as each platform expects."""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

from aosynth import __version__

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
DIST, GENERATED = ROOT / "dist", ROOT / "build" / "generated"
FOLDER = DIST / "aogui"
ICON = ROOT / "resources" / "aosynth_data" / "icon.svg"
_STEM = f"aogui-{__version__}-{platform.system().lower()}-{platform.machine().lower()}"


def size_of(path: Path) -> int:
    return sum(file.lstat().st_size for file in (path, *path.rglob("*")) if file.is_file())


def _output(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


def debian_notices(inside: Path) -> Iterator[str]:
    """Of the system's libraries that PyInstaller copied in, and the LGPL's own text."""
    if not shutil.which("dpkg"):
        return
    copied = [f"*/{path.name}" for path in inside.glob("*.so*") if not path.is_symlink()]
    owners = {line.partition(":")[0] for line in _output("dpkg", "--search", *copied).splitlines()}
    texts = {owner: Path("/usr/share/doc", owner, "copyright") for owner in sorted(owners)}
    texts |= {
        name: Path("/usr/share/common-licenses", name) for name in ("LGPL-3", "GPL-3", "LGPL-2.1")
    }
    for name, path in texts.items():
        if path.exists():
            yield f"\n\n{'=' * 20} {name}\n{path.read_text('utf-8', 'replace')}"


def _tarball() -> Path:
    def anonymous(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid = entry.gid = 0
        entry.uname = entry.gname = ""
        return entry

    path = DIST / f"{_STEM}.tar.gz"
    with tarfile.open(path, "w:gz", compresslevel=6) as archive:
        archive.add(FOLDER, "aogui", filter=anonymous)
    return path


def _maintainer() -> str:
    """Debian needs a name and an address: its own variables', or else the last commit's author."""
    if address := os.environ.get("DEBEMAIL"):
        return f"{os.environ.get('DEBFULLNAME', 'aogui maintainers')} <{address}>"
    author = shutil.which("git") and _output(
        "git", "-C", str(ROOT), "log", "-1", "--format=%an <%ae>"
    )
    return author or "aogui maintainers <no-reply@aogui.invalid>"


def _deb() -> Path:
    architecture = _output("dpkg", "--print-architecture")
    path = DIST / f"aogui_{__version__}_{architecture}.deb"
    with tempfile.TemporaryDirectory() as temporary:
        tree = Path(temporary) / "tree"
        shutil.copytree(FOLDER, tree / "usr/lib/aogui", symlinks=True)
        for source, target in {
            HERE / "linux/aogui.desktop": "usr/share/applications/aogui.desktop",
            ICON: "usr/share/icons/hicolor/scalable/apps/aogui.svg",
            GENERATED / "aogui.png": "usr/share/icons/hicolor/512x512/apps/aogui.png",
            HERE / "linux/control": "DEBIAN/control",
        }.items():
            (tree / target).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, tree / target)
        (tree / "usr/bin").mkdir()
        (tree / "usr/bin/aogui").symlink_to("../lib/aogui/aogui")
        control = tree / "DEBIAN/control"
        fields = {
            "version": __version__,
            "architecture": architecture,
            "maintainer": _maintainer(),
            "size": size_of(tree) // 1024,
        }
        control.write_text(
            control.read_text("utf-8").format(glibc=platform.libc_ver()[1], **fields), "utf-8"
        )
        subprocess.run(["chmod", "-R", "u=rwX,go=rX", tree], check=True)
        build = ["dpkg-deb", "--root-owner-group", "-Zxz", "-z1", "--build", str(tree), str(path)]
        subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
    return path


def _inno_setup() -> Path:
    compiler = shutil.which("iscc") or shutil.which(
        "iscc", path=r"C:\Program Files (x86)\Inno Setup 6"
    )
    if compiler is None:
        sys.exit(f"{FOLDER} is ready. For the installer, install Inno Setup 6 and run this again.")
    options = [f"/DVersion={__version__}", f"/O{DIST}", f"/F{_STEM}-setup"]
    subprocess.run([compiler, *options, HERE / "windows" / "aogui.iss"], check=True)
    return DIST / f"{_STEM}-setup.exe"


def _disk_image() -> Path:
    path = DIST / f"{_STEM}.dmg"
    with tempfile.TemporaryDirectory() as volume:
        subprocess.run(["ditto", DIST / "aogui.app", Path(volume) / "aogui.app"], check=True)
        (Path(volume) / "Applications").symlink_to("/Applications")
        create = ["hdiutil", "create", "-ov", "-format", "ULMO", "-volname", "aogui"]
        subprocess.run([*create, "-srcfolder", volume, path], check=True)
    return path


def for_this_platform() -> list[Path]:
    linux = [_tarball, _deb] if shutil.which("dpkg-deb") else [_tarball]
    makers = {"win32": [_inno_setup], "darwin": [_disk_image]}.get(sys.platform, linux)
    return [make() for make in makers]
