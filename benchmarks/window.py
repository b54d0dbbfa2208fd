"""Probes of the real window. Each runs in a process of its own, and prints JSON."""

import gc
import json
import os
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # These two as the command does them.

gc.disable()

from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer

import aosynth
from aogui.panels.rows import NumberRow
from aogui.plots.view import FigureView
from aogui.shell import application
from aogui.shell.window import Window
from aogui.state.requests import Answer


class Probe(QObject):
    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self.window, self.workspace = window, window.workspace
        self.shown = self.answered = self.paints = 0.0
        self._design: aosynth.Design | None = None
        self.painted: dict[QObject, float] = {}
        self.stall, self._tick = 0.0, time.perf_counter()
        pulse = QTimer(self, interval=2, timerType=Qt.TimerType.PreciseTimer)
        pulse.timeout.connect(self._beat)
        pulse.start()
        self.views = [view.viewport() for view in window.tabs["overview"].findChildren(FigureView)]
        for widget in (window, *self.views):
            widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:
            self.shown = self.shown or time.time()
            self.paints += watched is not self.window
            self.painted[watched] = time.perf_counter()
        return False

    def _beat(self) -> None:
        now = time.perf_counter()
        self.stall, self._tick = max(self.stall, now - self._tick), now

    def watch_stalls(self) -> None:
        self.stall, self._tick = 0.0, time.perf_counter()

    def until(self, done: Callable[[], object]) -> None:
        loop = QEventLoop()
        while not done():
            loop.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

    def until_painted(self) -> None:
        self.until(lambda: self.workspace.settled and self.workspace.live.answer)
        self.until(lambda: all(self.painted.get(view, 0) > self.answered for view in self.views))

    def note_answer(self, answer: Answer) -> None:
        if answer.design is not self._design:
            self.answered, self._design = time.perf_counter(), answer.design

    def drag(self, updates: int) -> list[float]:
        laser = self.workspace.document.design.guide_star.is_laser
        key = "guide_star.return_per_m2_s" if laser else "guide_star.magnitude"
        row = self.window.findChild(NumberRow, key)
        assert row is not None
        row.slider.setSliderDown(True)
        times = []
        for update in range(updates):
            start = time.perf_counter()
            row.slider.setSliderPosition(400 + 7 * update % 250)
            self.until_painted()
            times.append(time.perf_counter() - start)
        row.slider.setSliderDown(False)
        return times


def start(probe: Probe) -> dict[str, float]:
    probe.until(lambda: probe.shown)
    probe.watch_stalls()
    probe.until_painted()
    return {"shown": probe.shown, "result": time.time(), "stall": probe.stall}


def slider(probe: Probe) -> dict[str, float]:
    probe.until_painted()
    return {"median": statistics.median(probe.drag(150))}


def memory(probe: Probe) -> dict[str, float]:
    import psutil

    probe.until_painted()
    sizes = {}
    for name, updates in (("after 500", 500), ("after 5000", 4500)):
        probe.drag(updates)
        sizes[name] = psutil.Process().memory_info().rss / 1e6
    return sizes


def sweep(probe: Probe) -> dict[str, float]:
    probe.until_painted()
    probe.watch_stalls()
    probe.workspace.set_study(probe.workspace.study.changed(vary="loop.gain=0.1:0.8:400"))
    probe.window.show_view("curves")
    probe.until(lambda: probe.workspace.settled)
    return {"stall": probe.stall}


def live(probe: Probe) -> dict[str, float]:
    """Frames painted in a second; then the delay of a slider, with that tab on show."""
    probe.until_painted()
    probe.window.show_view("live")
    view = probe.window.findChild(FigureView, "short-exposure")
    assert view is not None
    probe.until(lambda: view.figure)
    view.viewport().installEventFilter(probe)
    before, end = probe.paints, time.perf_counter() + 4
    probe.until(lambda: time.perf_counter() > end)
    rate, probe.views = (probe.paints - before) / 4, []
    return {"rate": rate, "slider": statistics.median(probe.drag(60))}


def give_way(probe: Probe) -> dict[str, float]:
    """From a change, made while a slow design is being computed, to the start of its own."""
    from aogui.state.jobs import answers
    from random_designs import random_designs

    probe.until_painted()
    document, answer, began = probe.window.document, answers.answer, [0.0]

    def noting_the_start(*arguments: Any) -> None:
        began[0] = time.perf_counter()
        answer(*arguments)

    answers.answer = noting_the_start  # type: ignore[assignment]
    usual, waits = document.design, []
    for number, design in enumerate(random_designs(300)):
        document.change_to(design, "")
        due = time.perf_counter() + 0.01 * (1 + number % 30)
        probe.until(lambda due=due: probe.workspace.settled or time.perf_counter() > due)  # type: ignore[misc]
        asked = time.perf_counter()
        document.change_to(usual, "")
        probe.until(lambda: probe.workspace.settled)
        waits.append(began[0] - asked)
    return {"longest": max(waits)}


def main(name: str, preset: str) -> None:
    class Probed(Window):
        def show(self) -> None:
            probe = Probe(self)
            self.workspace.live.delivered.connect(probe.note_answer)
            super().show()
            QTimer.singleShot(0, self, lambda: self._measure(probe))

        def _measure(self, probe: Probe) -> None:
            measures: dict[str, Any] = {
                "start": start,
                "slider": slider,
                "memory": memory,
                "sweep": sweep,
                "live": live,
                "give-way": give_way,
            }
            print(json.dumps(measures[name](probe)), flush=True)
            # Nobody is there to say whether the probe's edits should be saved.
            self.files.may_discard = lambda *_: True  # type: ignore[method-assign]
            self.close()

    application.Window = Probed  # type: ignore[attr-defined]
    design = aosynth.load(preset).with_values({"model.fidelity": "refined"})
    application.run_window(design, None, edited=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
