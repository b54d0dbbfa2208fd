"""The one thread that computes. Requests are numbered, and on each channel the newest wins."""

import functools
import threading
import time

from PySide6.QtCore import QObject, QThread, Signal

from aogui.state.requests import Request
from aosynth import DesignError
from aosynth.runtime import pausing

# Lower goes first, and interrupts a higher one in mid-evaluation.
LIVE, ON_REQUEST, EXPORT, BACKGROUND = range(4)
# An outdated live job may run this long from its start, or a drag would show nothing at all.
_LIVE_SECONDS = 0.1


class _Superseded(BaseException):
    """Unwinds a job. Not an Exception, so that no handler for bad points swallows it."""


class Channel(QObject):
    """One line of requests. Its signals arrive in the interface thread."""

    delivered = Signal(object, object)
    """A request, and a piece of its result. It may be outdated already."""
    finished = Signal()
    refused = Signal(object)
    _reported = Signal(int, object, object)

    def __init__(self, worker: "Worker", priority: int) -> None:
        super().__init__(worker)
        self.priority = priority
        self.number = 0
        self.busy = False
        self._worker = worker
        self._cancelled_up_to = 0
        self._reported.connect(self._receive)

    def submit(self, request: Request) -> None:
        self.number += 1
        self.busy = True
        self._worker.enqueue(self, request)

    def cancel(self) -> None:
        self._cancelled_up_to = self.number = self.number + 1
        self.busy = False
        self._worker.enqueue(self, None)

    def report(self, number: int, request: Request | None, payload: object) -> None:
        """Without a request, this is the end: `payload` is then None, or what was raised."""
        self._reported.emit(number, request, payload)

    def _receive(self, number: int, request: Request | None, payload: object) -> None:
        if number <= self._cancelled_up_to:
            return
        if request is not None:
            self.delivered.emit(request, payload)
        elif number == self.number:
            self.busy = False
            if isinstance(payload, DesignError):
                self.refused.emit(payload)
            elif isinstance(payload, BaseException):
                self.refused.emit(DesignError(f"The computation failed: {payload!r}"))
                raise payload
            else:
                self.finished.emit()


class Worker(QThread):
    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.setStackSize(32 * 2**20)  # LLVM recurses deeply, and macOS gives threads 512 kB.
        self._waiting: dict[Channel, tuple[int, Request]] = {}
        self._wake = threading.Condition()
        self._stopping = False

    @property
    def idle(self) -> bool:
        return not any(channel.busy for channel in self.findChildren(Channel))

    def enqueue(self, channel: Channel, request: Request | None) -> None:
        with self._wake:
            self._waiting.pop(channel, None)
            if request is not None:
                self._waiting[channel] = (channel.number, request)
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

    def _serve(self, before: int) -> bool:
        """Do the most urgent waiting job, if its priority comes before this one."""
        with self._wake:
            channel = min(self._waiting, key=lambda waiting: waiting.priority, default=None)
            if channel is None or channel.priority >= before:
                return False
            number, request = self._waiting.pop(channel)
        spared_until = time.perf_counter() + _LIVE_SECONDS * (channel.priority == LIVE)
        token = pausing.hook.set(functools.partial(self._pause, channel, number, spared_until))
        try:
            request.run(functools.partial(channel.report, number, request))
            channel.report(number, None, None)
        except _Superseded:
            pass
        except Exception as error:
            channel.report(number, None, error)
        finally:
            pausing.hook.reset(token)
        return True

    def _pause(self, channel: Channel, number: int, spared_until: float) -> None:
        while True:
            if self._stopping or (channel.number != number and time.perf_counter() > spared_until):
                raise _Superseded
            if not (self._waiting and self._serve(before=channel.priority)):
                return
