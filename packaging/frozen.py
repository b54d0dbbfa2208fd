"""A frozen program, run with an empty environment and a new home."""

import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import aosynth

_PROGRAMS = {"win32": ("aogui-cli.exe", "aogui.exe"), "darwin": ("Contents/MacOS/aogui",) * 2}
_COMMAND, _WINDOW = _PROGRAMS.get(sys.platform, ("aogui", "aogui"))
_KEPT = ("SYSTEMROOT", "TEMP", "USERPROFILE", "LOCALAPPDATA")  # Windows cannot do without.


def home_at(folder: object) -> dict[str, str]:
    """Windows ignores HOME. There, platformdirs asks the system, unless this overrides it."""
    return dict.fromkeys(("HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"), str(folder))


def wait_for(found: Callable[[], Any], what: str) -> Any:
    deadline = time.monotonic() + 90
    while not (value := found()):
        assert time.monotonic() < deadline, f"No sign of {what}."
        time.sleep(0.1)
    return value


class Frozen:
    def __init__(self, folder: Path, place: Path) -> None:
        self.folder, self.home, self.work = folder, place / "Zoë Łukasz", place / "my wörk"
        self.home.mkdir()
        self.work.mkdir()
        self.environment = home_at(self.home) | {k: os.environ[k] for k in _KEPT if k in os.environ}

    def _start(self, *command: object, **variables: str) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [str(part) for part in command],
            cwd=self.work,
            env=self.environment | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )

    def window(self, *arguments: object) -> subprocess.Popen[bytes]:
        screen = {key: os.environ[key] for key in ("DISPLAY", "XAUTHORITY") if key in os.environ}
        return self._start(self.folder / _WINDOW, *arguments, **screen)

    def run(self, *arguments: object, **variables: str) -> str:
        with self._start(self.folder / _COMMAND, *arguments, **variables) as process:
            out = process.communicate(timeout=300)[0]
        assert process.returncode == 0, f"aogui {arguments} exited with {process.returncode}"
        return out.decode(errors="replace")

    def check(self, design: object, *options: object, **variables: str) -> None:
        """It gives the same numbers as the source does."""
        found = json.loads(self.run("run", design, "--json", *options, **variables))
        expected: dict[str, Any] = aosynth.evaluate(aosynth.load(str(design))).summary()
        found, expected = (summary | summary["budget_nm"] for summary in (found, expected))
        for name, value in expected.items():
            if isinstance(value, float):
                is_same = math.isclose(found[name], value, rel_tol=1e-5)
                assert is_same, (design, name, found[name], value)
