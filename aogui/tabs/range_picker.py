"""Choose a parameter, and the values that it takes in a sweep."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from aogui.tabs.key_menu import KeyMenu
from aogui.widgets.editors import Box
from aogui.widgets.labels import Label
from aogui.widgets.layouts import Wrapping, line_of
from aosynth import Design
from aosynth.design import keys
from aosynth.design.design import spec_of
from aosynth.design.schema.fields import Choice, Number
from aosynth.design.study import offered_range, parse_variation, range_text
from aosynth.design.typed import as_number
from aosynth.design.wording import as_text, with_powers

_LISTED = 4


def offered(design: Design, key: str, count: int) -> str:
    """A sensible variation of a key, as text."""
    if not key:
        return ""
    spec = spec_of(keys.members(key)[0])
    if not isinstance(spec, Number):
        options = spec.options if isinstance(spec, Choice) else ("false", "true")
        return f"{key}={','.join(option for option in options if option not in ('off', 'file'))}"
    low, high = offered_range(design, key)
    if key == "guide_star.ring_radius_arcsec" and design.tomography.method == "mmse":
        high = min(high, 4 * design.value(key) or high)  # Tomography wants a narrow ring.
    return range_text(key, low, high, count, spec.log)


class RangePicker(QWidget):
    """Edits the text of a variation: `KEY=FROM:TO:COUNT[:log]` or `KEY=A,B`."""

    key_chosen = Signal(str)
    edited = Signal(str)

    def __init__(self, title: str, optional: bool) -> None:
        super().__init__()
        self.key = KeyMenu(choices=True, optional=optional)
        self.low, self.high, self.count, self.listed = Box(7), Box(7), Box(4), Box()
        self.log, self.as_list = QCheckBox("log"), QCheckBox("list")
        self.as_list.setToolTip("Give the values one by one, with commas between them.")
        self.as_list.clicked.connect(self._switch_form)
        self._design = Design()
        self._leads: list[Label] = []
        words = [Label(word, "muted") for word in ("from", "to", "in", "points")]
        self._range = (
            words[0],
            self.low,
            words[1],
            self.high,
            words[2],
            self.count,
            words[3],
            self.log,
        )
        self.line = line_of(*self._range, self.listed, self.as_list, None)
        self.line.setStretchFactor(self.listed, 20)
        whole = line_of(Wrapping(line_of(self.lead(title), self.key), self.line))
        whole.setContentsMargins(0, 0, 0, 0)
        self.setLayout(whole)
        self.key.activated.connect(lambda: self.key_chosen.emit(self.key.currentData()))
        self.log.clicked.connect(self._edit_range)
        for box, name in ((self.low, "from"), (self.high, "to"), (self.count, "points")):
            box.setAccessibleName(f"{title}: {name}")
            box.entered.connect(self._edit_range)
        self.listed.entered.connect(
            lambda text: self.edited.emit(f"{self.key.currentData()}={text}")
        )

    def lead(self, text: str) -> Label:
        """A label that lines up with this picker's."""
        self._leads.append(Label(text))
        self.restyle()
        return self._leads[-1]

    def restyle(self) -> None:
        for label in self._leads:
            label.setFixedWidth(self.fontMetrics().horizontalAdvance("Against "))

    def _switch_form(self, as_list: bool) -> None:
        key = self.key.currentData()
        if not as_list:
            self.key_chosen.emit(key)
            return
        values = parse_variation(offered(self._design, key, _LISTED)).values
        self.edited.emit(f"{key}={', '.join(as_text(float(f'{v:.3g}')) for v in values)}")

    def _edit_range(self) -> None:
        unit = spec_of(keys.members(self.key.currentData())[0]).unit
        parts = [as_text(as_number(box.text(), unit)) for box in (self.low, self.high, self.count)]
        self.edited.emit(
            f"{self.key.currentData()}={':'.join(parts)}" + ":log" * self.log.isChecked()
        )

    def display(self, design: Design, text: str) -> None:
        key, _, values = text.partition("=")
        self.key.offer(design, key.strip())
        parts = values.split(":")
        is_range = len(parts) > 2
        for widget in self._range:
            widget.setVisible(is_range)
        self.listed.setVisible(bool(key) and not is_range)
        self.listed.display(values)
        self._design = design
        self.as_list.setChecked(not is_range)
        self.as_list.setVisible(bool(key) and isinstance(spec_of(keys.members(key)[0]), Number))
        for box, part in zip((self.low, self.high, self.count), parts, strict=False):
            box.display(with_powers(part))
        self.log.setChecked(parts[-1] == "log")
