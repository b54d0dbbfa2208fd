"""Designs that are kept for comparison. Like the open one, they follow their linked files."""

from collections.abc import Iterable

from PySide6.QtCore import QObject, Signal

from aogui.state.requests import Pinned
from aosynth import Design
from aosynth.design.design import PIN_LETTERS as PIN_LETTERS
from aosynth.design.design import Pin
from aosynth.inputs.links import Resolved, resolve


class Pins(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.pinned: Pinned = ()
        """From the oldest to the latest."""

    @property
    def full(self) -> bool:
        return len(self.pinned) == len(PIN_LETTERS)

    @property
    def designs(self) -> tuple[Pin, ...]:
        return tuple(Pin(letter, pin.design) for letter, pin in self.pinned)

    def design(self, letter: str) -> Design:
        return dict(self.pinned)[letter].design

    def add(self, resolved: Resolved) -> None:
        letter = next(free for free in PIN_LETTERS if free not in dict(self.pinned))
        self._set((*self.pinned, (letter, resolved)))

    def remove(self, letter: str) -> None:
        self._set(tuple(pin for pin in self.pinned if pin[0] != letter))

    def replace(self, pins: Iterable[Pin]) -> None:
        self._set(tuple((letter, resolve(design)) for letter, design in pins))

    def look_at_files(self) -> None:
        self.replace(self.designs)

    def _set(self, pinned: Pinned) -> None:
        before, self.pinned = self.pinned, pinned  # Equal designs may differ in their origins.
        if pinned != before:
            self.changed.emit()
