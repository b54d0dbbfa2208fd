"""One row of a form for each kind of field."""

import re
from pathlib import Path
from typing import Any

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QHBoxLayout,
    QMenu,
    QVBoxLayout,
    QWidget,
)

from aogui.state.workspace import Workspace
from aogui.widgets.colours import theme_of
from aogui.widgets.editors import Box, Menu, Paragraphs, Slider, SliderRange
from aogui.widgets.labels import Label, Link, plain_tip, tool_button
from aosynth.budget import ROWS
from aosynth.design import keys
from aosynth.design.alternatives import ALTERNATIVES, OTHER_WAY, stored_key
from aosynth.design.budget_lines import explanation
from aosynth.design.design import KNOWN
from aosynth.design.schema.conditions import is_unset
from aosynth.design.schema.fields import AUTO, Choice, File, Items, Number, OneOrEach, Switch
from aosynth.design.typed import entered
from aosynth.design.wording import as_text, in_labels, value_text, with_powers

_NO_PROFILE_FILE = is_unset("atmosphere.profile_file")


class Row(QWidget):
    """A label, an editor, and under them the reason if its value is refused."""

    def __init__(self, key: str, workspace: Workspace) -> None:
        super().__init__()
        self.key, self.spec, self.workspace, self.document = (
            key,
            KNOWN[key],
            workspace,
            workspace.document,
        )
        self.label, self.message = self._label(), Label(role="error", wrap=True)
        self.unit = Label(self.spec.unit, "muted")
        self.editor = QHBoxLayout()
        self.box: Box | None = None
        self._state: object = None
        self.setObjectName(key)
        self.editor.setSpacing(5)
        self.editor.addWidget(self.label)
        self.build()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(self.editor)
        layout.addWidget(self.message)
        for part in self.findChildren(QWidget):
            part.setAccessibleName(keys.label_with_unit(key))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._pop_up)
        self.restyle()

    def _label(self) -> Label:
        if self.key not in OTHER_WAY:
            return Label(self.spec.label)
        link = Link(f"{self.spec.label} ⇄")
        link.setCursor(Qt.CursorShape.PointingHandCursor)
        link.setToolTip(f"Click for {keys.label_with_unit(OTHER_WAY[self.key]).lower()}.")
        link.clicked.connect(self._swap)
        return link

    def _swap(self) -> None:
        self.workspace.prefer(OTHER_WAY[self.key])

    def build(self) -> None:
        raise NotImplementedError

    def display(self, value: Any) -> None:
        raise NotImplementedError

    def restyle(self) -> None:
        longest = ("Segment pistons", "Actuator pitch ⇄")
        self.label.setFixedWidth(max(map(self.fontMetrics().horizontalAdvance, longest)) + 2)
        self.unit.setFixedWidth(self.fontMetrics().horizontalAdvance("frames") + 1)

    def add_box(self, letters: int = 0) -> Box:
        self.box = Box(letters)
        self.box.abandoned.connect(self._abandon)
        self.box.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.editor.addWidget(self.box)
        return self.box

    def take_focus(self) -> None:
        for part in self.findChildren(QWidget):
            if part.focusPolicy() & Qt.FocusPolicy.TabFocus:
                part.setFocus(Qt.FocusReason.ShortcutFocusReason)
                return

    def _abandon(self) -> None:
        self._state = None
        if self.workspace.reason_against(self.key):
            self.workspace.take_back()
        self.refresh()

    def choose(self, value: object) -> None:
        self._state = None
        self.workspace.set_by_hand({self.key: value})

    def refresh(self) -> None:
        if self.workspace.is_put_aside(self.key):
            self._state = None
            self.hide()
            return
        document, problem = self.document, self.workspace.reason_against(self.key)
        value = keys.value_in_effect(document.design, self.key)
        unmet = self.workspace.unmet(self.spec.needs)
        if (linked := self.workspace.value_from_a_file(self.key)) is not None:
            value, unmet = linked, [*unmet, _NO_PROFILE_FILE]
        value = document.refused.get(self.key, value)
        marked, reason = problem is not None, in_labels(problem) if problem else ""
        state = (value, unmet, reason)
        if state == self._state:
            return
        self._state = state
        self.display(value)
        self.message.say(reason)
        self.setHidden(any(need.hides for need in unmet) and not marked)
        self.setEnabled(not unmet or marked)
        idle = f"\nNo effect now, because {in_labels(unmet[0].otherwise)}." if unmet else ""
        self.setToolTip(
            plain_tip(with_powers(f"{self.spec.help}\n{self.key}: {self.spec.allowed}.{idle}"))
        )
        if self.box is not None and marked != bool(self.box.styleSheet()):
            colour = theme_of(self.palette()).error
            frame = f"QLineEdit {{border: 2px solid {colour}; padding: 1px 0}}"
            self.box.setStyleSheet(frame * marked)

    def context_menu(self) -> QMenu:
        menu = QMenu(self)
        if isinstance(self.spec, Number):
            menu.addAction("Sweep this", lambda: self.workspace.sweep_asked.emit(self.key))
            if stored_key(self.key) in keys.members(keys.BOTH_PITCHES):
                both = keys.BOTH_COUNTS if self.key in ALTERNATIVES else keys.BOTH_PITCHES
                menu.addAction("Sweep both pitches", lambda: self.workspace.sweep_asked.emit(both))
            if self.key in OTHER_WAY:
                menu.addAction(f"Show {keys.label(OTHER_WAY[self.key]).lower()}", self._swap)
            if self.spec.auto:
                menu.addAction("Set to auto", lambda: self.choose(AUTO))
            if self.spec.infinite:
                menu.addAction("Set to infinity", lambda: self.choose("inf"))
        return menu

    def _pop_up(self, point: QPoint) -> None:
        menu = self.context_menu()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if menu.actions():
            menu.popup(self.mapToGlobal(point))


class NumberRow(Row):
    box: Box
    spec: Number

    def build(self) -> None:
        self.slider = Slider(SliderRange(self.spec.span, self.spec.log, self.spec.whole))
        self.slider.sliderPressed.connect(self.document.begin_drag)
        self.slider.sliderReleased.connect(self.document.end_drag)
        self.slider.chosen.connect(self.choose)
        self.editor.addWidget(self.slider, 1)
        box = self.add_box(8)
        box.entered.connect(self._enter)
        box.stepped.connect(self._step)
        self.editor.addWidget(self.unit)

    def _enter(self, text: str) -> None:
        key, value = entered(self.key, text)
        if isinstance(self.spec, OneOrEach) and re.search(r", |\[", text):
            value = keys.parse_value(key, f"[{text.strip().strip('[]')}]")
        focused, self._state = self.box.hasFocus(), None
        self.workspace.set_by_hand({key: AUTO if self.spec.auto and value == "" else value})
        self.workspace.prefer(key)
        if focused and key != self.key:
            self.workspace.field_asked.emit(key)

    def _step(self, direction: int) -> None:
        self.slider.setValue(self.slider.value() + direction * self.slider.singleStep())

    def display(self, value: Any) -> None:
        self.box.display(value_text(self.key, value))
        self.slider.display(value[0] if isinstance(value, tuple) else value)


class ChoiceRow(Row):
    spec: Choice

    def build(self) -> None:
        self.menu = Menu()
        for option in self.spec.options:
            self.menu.addItem(self.spec.captions.get(option, option), option)
        self.menu.activated.connect(self._pick)
        self.editor.addWidget(self.menu, 1)

    def _pick(self) -> None:
        self._state, option, design = None, self.menu.currentData(), self.document.design
        changed = option != design.value(self.key)
        self.document.edit(
            keys.with_companions(design, self.key, option) if changed else {self.key: option}
        )

    def display(self, value: Any) -> None:
        self.menu.select(value)


class SwitchRow(Row):
    def build(self) -> None:
        self.check = QCheckBox()
        self.check.clicked.connect(lambda: self.choose(self.check.isChecked()))
        self.editor.addWidget(self.check, 1)

    def display(self, value: Any) -> None:
        self.check.setChecked(value)


class TermsRow(Row):
    spec: Items

    def build(self) -> None:
        assert isinstance(self.spec.item, Choice)
        self.checks = {term: QCheckBox(ROWS[term].label) for term in self.spec.item.options}
        grid = QGridLayout()
        for place, check in enumerate(self.checks.values()):
            check.clicked.connect(
                lambda: self.choose([t for t, c in self.checks.items() if c.isChecked()])
            )
            check.setToolTip(explanation(self.spec.item.options[place]))
            grid.addWidget(check, place, 0)
        self.editor.addLayout(grid, 1)

    def display(self, value: Any) -> None:
        for term, check in self.checks.items():
            check.setChecked(term in value)


class TextRow(Row):
    """Text, or a list typed as in the design file, with or without its outer brackets."""

    box: Box

    def build(self) -> None:
        self.add_box().entered.connect(self._enter)
        if self.spec.unit:
            self.editor.addWidget(self.unit)

    def _enter(self, text: str) -> None:
        if not isinstance(self.spec, Items):
            self.choose(text)
            return
        if isinstance(self.spec.item, Choice):
            self.choose(keys.parse_value(self.key, text))
            return
        depth = 2 if isinstance(self.spec.item, Items) else 1
        whole = text.replace(" ", "").startswith("[" * depth)
        self.choose(keys.parse_value(self.key, text if whole else f"[{text}]"))

    def display(self, value: Any) -> None:
        self.box.display(as_text(value))


class DescriptionRow(Row):
    def build(self) -> None:
        self.label.hide()
        self.text = Paragraphs()
        self.text.setPlaceholderText(self.spec.help)
        self.text.entered.connect(self.choose)
        self.editor.addWidget(self.text)

    def restyle(self) -> None:
        self.text.setFixedHeight(8 * self.fontMetrics().height())

    def display(self, value: Any) -> None:
        self.text.display(value)


class FileRow(Row):
    spec: File
    box: Box

    def build(self) -> None:
        box = self.add_box()
        box.setReadOnly(True)
        box.setPlaceholderText("none")
        self.browse, self.clear = tool_button("…"), tool_button("✕")
        self.browse.clicked.connect(lambda: self.workspace.link_asked.emit(self.key))
        self.clear.clicked.connect(lambda: self.choose(""))
        self.editor.addWidget(self.browse)
        self.editor.addWidget(self.clear)

    def display(self, value: Any) -> None:
        self.box.display(Path(value).name)
        self.box.setToolTip(plain_tip(value) if value else "")
        self.clear.setEnabled(bool(value))


def row_for(key: str, workspace: Workspace) -> Row:
    spec = KNOWN[key]
    if special := {"model.terms": TermsRow, "description": DescriptionRow}.get(key):
        return special(key, workspace)
    kinds = {Number: NumberRow, Choice: ChoiceRow, Switch: SwitchRow, File: FileRow}
    return next((row for kind, row in kinds.items() if isinstance(spec, kind)), TextRow)(
        key, workspace
    )
