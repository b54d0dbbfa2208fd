"""Collect garbage only in the interface thread.

Left to itself, Python collects in whichever thread allocates, and a Qt object that is destroyed
in the worker can crash the program.
"""

import gc

from PySide6.QtCore import QObject, QTimer


class Collector(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._timer = QTimer(self, interval=50)
        self._timer.timeout.connect(self._collect)
        self._warm = False

    def start(self) -> None:
        gc.disable()
        gc.freeze()  # The window lives for ever, and would cost the first collection 70 ms.
        self._timer.start()

    def stop(self) -> None:
        self._timer.stop()
        gc.unfreeze()
        gc.enable()

    def warmed_up(self) -> None:
        """So does what the worker's imports made, at 100 ms for each full collection."""
        if not self._warm:
            self._warm = True
            gc.freeze()

    def _collect(self) -> None:
        counts, thresholds = gc.get_count(), gc.get_threshold()
        if not self._warm:
            gc.collect(0)
        elif counts[0] > thresholds[0]:
            gc.collect(max(age for age in range(3) if counts[age] > thresholds[age]))
