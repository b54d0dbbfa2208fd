"""The one thread that computes. Requests are numbered, and on each channel the newest wins."""

import functools
import threading
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QThread, QTimer, Signal

from aosynth import DesignError, pausing

Emit = Callable[[Any], None]
Job = Callable[[Emit], None]

# Lower goes first, and interrupts a higher one between two of its evaluations.
LIVE, ON_REQUEST, BACKGROUND = 0, 1, 2
_PATIENCE_MS = 500


class _Superseded(BaseException):
    """Unwinds a job. Not an Exception, so that no handler for bad points swallows it."""


class Channel(QObject):
    """One line of requests. Its signals arrive in the interface thread."""

    delivered = Signal(object)
    refused = Signal(object)
    busy_changed = Signal(bool)
    overdue = Signal()
    """A request has had no answer for long enough that what is on show could mislead."""
    _reported = Signal(int, str, object)

    def __init__(self, worker: "Worker", priority: int) -> None:
        super().__init__(worker)
        self.priority = priority
        self.number = 0
        self.busy = False
        self._worker = worker
        self._cancelled_up_to = 0
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(self.overdue)
        self._reported.connect(self._receive)

    def submit(self, job: Job) -> None:
        self.number += 1
        self._worker.enqueue(self, job)
        self._set_busy(True)
        if not self._patience.isActive():
            self._patience.start()

    def cancel(self) -> None:
        self._cancelled_up_to = self.number = self.number + 1
        self._worker.enqueue(self, None)
        self._set_busy(False)

    def _set_busy(self, busy: bool) -> None:
        if not busy:
            self._patience.stop()
        if busy != self.busy:
            self.busy = busy
            self.busy_changed.emit(busy)

    def report(self, number: int, kind: str, payload: object) -> None:
        self._reported.emit(number, kind, payload)

    def _receive(self, number: int, kind: str, payload: object) -> None:
        if number <= self._cancelled_up_to:
            return
        if kind == "piece":  # Even if already outdated: a drag would otherwise show nothing.
            self._patience.stop()
            if number != self.number:
                self._patience.start()
            self.delivered.emit(payload)
        elif number == self.number:
            self._set_busy(False)
            if isinstance(payload, DesignError):
                self.refused.emit(payload)
            elif isinstance(payload, BaseException):
                self.refused.emit(DesignError(f"The computation failed: {payload!r}"))
                raise payload


class Worker(QThread):
    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.setStackSize(32 * 2**20)  # LLVM recurses deeply, and macOS gives threads 512 kB.
        self._waiting: dict[Channel, tuple[int, Job]] = {}
        self._wake = threading.Condition()
        self._stopping = False

    @property
    def idle(self) -> bool:
        return not any(channel.busy for channel in self.findChildren(Channel))

    def enqueue(self, channel: Channel, job: Job | None) -> None:
        with self._wake:
            self._waiting.pop(channel, None)
            if job is not None:
                self._waiting[channel] = (channel.number, job)
            self._wake.notify()

    def stop(self) -> None:
        """Qt aborts the process if a thread outlives it."""
        with self._wake:
            self._stopping = True
            self._wake.notify()
        self.wait()

    def run(self) -> None:
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._waiting or self._stopping)
            if self._stopping:
                return
            self._serve(before=BACKGROUND + 1)

    def _serve(self, before: int) -> None:
        """Do the most urgent waiting job, if its priority comes before this one."""
        with self._wake:
            channel = min(self._waiting, key=lambda waiting: waiting.priority, default=None)
            if channel is None or channel.priority >= before:
                return
            number, job = self._waiting.pop(channel)
        token = pausing.hook.set(functools.partial(self._pause, channel, number))
        try:
            job(functools.partial(channel.report, number, "piece"))
            channel.report(number, "end", None)
        except _Superseded:
            pass
        except Exception as error:
            channel.report(number, "end", error)
        finally:
            pausing.hook.reset(token)

    def _pause(self, channel: Channel, number: int) -> None:
        if self._stopping or channel.number != number:
            raise _Superseded
        self._serve(before=channel.priority)
