"""Wrap the built program as each platform expects."""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

import windows_installers
from aosynth import __version__
from places import DIST, HERE, ICON, ROOT, THIS, size_of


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

    path = THIS.installer(".tar.gz")
    with tarfile.open(path, "w:gz", compresslevel=6) as archive:
        archive.add(THIS.folder, "aogui", filter=anonymous)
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
        shutil.copytree(THIS.folder, tree / "usr/lib/aogui", symlinks=True)
        for source, target in {
            HERE / "linux/aogui.desktop": "usr/share/applications/aogui.desktop",
            ICON: "usr/share/icons/hicolor/scalable/apps/aogui.svg",
            THIS.generated / "aogui.png": "usr/share/icons/hicolor/512x512/apps/aogui.png",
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


def _disk_image() -> Path:
    path = THIS.installer(".dmg")
    with tempfile.TemporaryDirectory() as volume:
        subprocess.run(
            ["ditto", THIS.folder.with_suffix(".app"), Path(volume) / "aogui.app"], check=True
        )
        (Path(volume) / "Applications").symlink_to("/Applications")
        create = ["hdiutil", "create", "-ov", "-format", "ULMO", "-volname", "aogui"]
        subprocess.run([*create, "-srcfolder", volume, path], check=True)
    return path


def for_this_platform() -> list[Path]:
    if sys.platform == "win32":
        return windows_installers.both()
    if sys.platform == "darwin":
        return [_disk_image()]
    return [_tarball(), _deb()] if shutil.which("dpkg-deb") else [_tarball()]
