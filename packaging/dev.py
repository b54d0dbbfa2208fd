"""Run, test or build aogui from a clone. Needs only Python 3.11 or later.

python packaging/dev.py run [ARGUMENTS]    the window, or any aogui command
python packaging/dev.py test [ARGUMENTS]   the tests
python packaging/dev.py lowest [ARGUMENTS] the tests, with each library at its lowest version
python packaging/dev.py validate [ARGS]    the slow comparisons behind docs/trust.md
python packaging/dev.py check              style, types and import contracts
python packaging/dev.py bench [PARTS]      the benchmarks, beside P3
python packaging/dev.py scopesim           open our PSFs in ScopeSim itself
python packaging/dev.py bundle             the standalone program and its installers, in dist/
python packaging/dev.py smoke              try that program, away from the clone
python packaging/dev.py windows [STEPS]    under Wine: test, bundle and smoke, or those named
"""

from __future__ import annotations  # So that an old Python gets as far as the message.

import hashlib
import os
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# These need none of Qt's system libraries.
TEXT_COMMANDS = {"run", "field", "sweep", "coverage", "optimize", "presets", "check", "conditions"}
TEXT_COMMANDS |= {"exposure", "stars", "fit", "-h", "--help", "--version"}


def call(*command: object, cwd: Path | None = ROOT) -> None:
    if status := subprocess.call([str(part) for part in command], cwd=cwd):
        sys.exit(status)


def environment(extra: str = "", folder: Path = ROOT / ".venv", *pins: str) -> Path:
    """The Python of a virtual environment that holds the project, and the named extra."""
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = folder / f"installed-{extra}-{digest[:16]}"
    if not (stamp.exists() and python.exists()):
        print(f"Installing into {folder}; this takes a minute, once.", file=sys.stderr)
        has_pip = python.exists() and any(python.parent.glob("pip*"))
        if not has_pip and subprocess.call([sys.executable, "-m", "venv", "--clear", folder]):
            sys.exit("Python's venv module failed. On Debian: sudo apt-get install python3-venv")
        call(
            python, "-m", "pip", "install", "--quiet", "-e", f".[{extra}]" if extra else ".", *pins
        )
        # pip compiles what it installs, but not an editable project.
        call(python, "-m", "compileall", "-q", "aogui", "core")
        stamp.touch()
    return python


def run(arguments: list[str]) -> None:
    from system_libraries import ensure_qt_libraries

    python = environment()
    on_screen = bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    command = arguments[0] if arguments else ""
    draws = command in ("screenshot", "report")
    if draws or (on_screen and command not in TEXT_COMMANDS):
        ensure_qt_libraries(on_screen and not draws)
    call(python, "-m", "aogui", *arguments, cwd=None)


def test(arguments: list[str], python: Path | None = None) -> None:
    from system_libraries import ensure_qt_libraries

    python = python or environment("dev")
    ensure_qt_libraries(on_screen=False)
    call(python, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", *arguments)


def lowest(arguments: list[str]) -> None:
    import tomllib

    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    floors = filter(None, (re.match(r"([\w-]+)>=([\d.]+)", need) for need in needs))
    pins = (f"{floor[1]}=={floor[2]}" for floor in floors)
    test(arguments, environment("dev", ROOT / "build" / "lowest", *pins))


def validate(arguments: list[str]) -> None:
    # One process and no capture, so that each solution is found once and the tables are shown.
    options = ("--capture=no", "--quiet", "-rxf")
    call(environment("dev"), "-m", "pytest", "tests/validation", *options, *arguments)


def check(_: list[str]) -> None:
    python = environment("dev")
    call(python, "-m", "ruff", "check", ".")
    call(python, "-m", "ruff", "format", "--check", ".")
    call(python, "-m", "mypy")
    call(python.with_name("lint-imports"), "--no-cache")


def _virtual_screen() -> list[str]:
    """The words that put a command under Xvfb, on Linux."""
    from system_libraries import ensure_programs, ensure_qt_libraries

    if sys.platform != "linux":
        return []
    ensure_qt_libraries(on_screen=True)
    ensure_programs({"xvfb-run": "xvfb", "xauth": "xauth", "xdotool": "xdotool"})
    # A server that resets when its last client leaves would refuse the next one for a moment.
    return ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x900x24 -noreset"]


def bench(arguments: list[str]) -> None:
    call(*_virtual_screen(), environment("bench"), "benchmarks/run.py", *arguments)


def scopesim(_: list[str]) -> None:
    # An environment of its own, since ScopeSim holds NumPy back.
    call(environment("scopesim", ROOT / "build" / "scopesim"), "packaging/scopesim_check.py")


def bundle(_: list[str]) -> None:
    from system_libraries import ensure_programs, ensure_qt_libraries

    ensure_qt_libraries(on_screen=True)  # PyInstaller copies most of them in.
    ensure_programs({"objdump": "binutils", "strip": "binutils"})
    # An environment of its own, so that no test tool is swept into the program.
    python = environment("bundle", ROOT / "build" / "venv")
    call(python, "packaging/bundle.py")


def smoke(arguments: list[str]) -> None:
    call(*_virtual_screen(), environment(), "packaging/smoke.py", *arguments)


def windows(steps: list[str]) -> None:
    from system_libraries import ensure_programs

    if sys.platform != "linux":
        sys.exit("This is for Linux. On Windows, run `test`, `bundle` and `smoke`.")
    ensure_programs({"makensis": "nsis"})
    call(*_virtual_screen(), environment(), "packaging/under_wine.py", *steps)


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"aogui needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    actions: dict[str, Callable[[list[str]], None]] = {
        "run": run,
        "test": test,
        "lowest": lowest,
        "validate": validate,
        "check": check,
        "bench": bench,
        "scopesim": scopesim,
        "bundle": bundle,
        "smoke": smoke,
        "windows": windows,
    }
    if len(sys.argv) < 2 or sys.argv[1] not in actions:
        sys.exit(__doc__)
    try:
        actions[sys.argv[1]](sys.argv[2:])
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
