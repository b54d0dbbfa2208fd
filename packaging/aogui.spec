# The PyInstaller recipe for every platform. bundle.py runs it, after filling build/generated.
import platform
import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

from aosynth import __version__

HERE = Path(SPECPATH)
ROOT = HERE.parent
GENERATED = ROOT / "build" / "generated" / platform.system().lower()
UNUSED_MODULES = [
    *("tkinter", "matplotlib", "IPython", "pytest", "setuptools", "pkg_resources", "PIL"),
    *("readline", "yaml._yaml", "yaml.cyaml"),
    *("astropy.cosmology", "astropy.modeling", "astropy.visualization", "astropy.wcs"),
    *("astropy.convolution", "astropy.timeseries"),
    *("scipy.stats", "scipy.signal", "scipy.io", "pyqtgraph.opengl", "pyqtgraph.examples"),
    *("PySide6.QtNetwork", "PySide6.QtQml", "PySide6.QtQuick", "PySide6.QtDBus"),
]
UNUSED_FILES = re.compile(
    r"Qt6(Qml|Quick|Pdf|VirtualKeyboard|Network|EglFS|EglFs)|translations[/\\]"
    r"|plugins[/\\](egldeviceintegrations|generic|tls|networkinformation)"
    r"|(lib|\b)q(eglfs|linuxfb|vnc|vkkhrdisplay|minimalegl|gtk3|pdf|tiff|webp|direct2d)|opengl32sw"
)

analysis = Analysis(
    [str(HERE / "launch.py")],
    pathex=[str(ROOT / folder) for folder in (".", "core", "resources")],
    hookspath=[str(HERE / "hooks")],
    hiddenimports=[*collect_submodules("aosynth"), *collect_submodules("aogui"), "aosynth_data"],
    datas=[
        *collect_data_files("aosynth_data"),
        (str(ROOT / "docs"), "aogui_manual"),
        (str(GENERATED / "BUILD"), "."),
        (str(GENERATED / "kernels"), "kernels"),
        (str(GENERATED / "NOTICES.txt"), "."),
    ],
    excludes=UNUSED_MODULES,
)
binaries, datas = (
    [entry for entry in entries if not UNUSED_FILES.search(entry[0])]
    for entries in (analysis.binaries, analysis.datas)
)
archive = PYZ(analysis.pure)
# PyInstaller's hook for Qt loads it for every command. On Linux, launch.py does all that is needed.
scripts = [s for s in analysis.scripts if sys.platform != "linux" or s[0] != "pyi_rth_pyside6"]


def program(name, console):
    icon = None if sys.platform == "linux" else str(GENERATED / "aogui.png")
    # UPX, if it happened to be installed, would break Qt's plugins.
    options = {"name": name, "console": console, "icon": icon, "upx": False}
    return EXE(archive, scripts, exclude_binaries=True, **options)


# A Windows program has a console or has none, so there the command is a second program.
programs = [program("aogui", console=sys.platform == "linux")]
if sys.platform == "win32":
    programs.append(program("aogui-cli", console=True))
folder = COLLECT(*programs, binaries, datas, name="aogui")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="aogui.app",
        icon=str(GENERATED / "aogui.png"),
        bundle_identifier="org.aogui.aogui",
        version=__version__,
        info_plist={"CFBundleVersion": __version__, "LSMinimumSystemVersion": "14.0"},
    )
