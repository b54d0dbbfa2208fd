"""Compile the kernels that the first design did not need, before the user asks for them."""

import contextlib
import os
import subprocess
import sys

from aosynth.runtime import kernel_store

_LOWEST_PRIORITY = 19


class IdleCompiler:
    """In a process of its own, since a compiler cannot give way to a slider."""

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        if self.process is not None or not kernel_store.is_unfinished():
            return
        command, flags = [sys.executable, "-P", "-m", "aosynth.rehearsal"], 0
        if sys.platform == "win32":
            flags = subprocess.IDLE_PRIORITY_CLASS | subprocess.CREATE_NO_WINDOW
        with contextlib.suppress(OSError):  # Each is then compiled when it is needed.
            self.process = subprocess.Popen(command, creationflags=flags)
            if sys.platform != "win32":
                os.setpriority(os.PRIO_PROCESS, self.process.pid, _LOWEST_PRIORITY)

    def stop(self) -> None:
        """What it has finished is kept, and the next start goes on from there."""
        if self.process is not None:
            self.process.kill()
            self.process.wait()
