"""Tabs whose pages are built when first needed, so that the window opens sooner."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QScrollArea, QTabWidget, QVBoxLayout, QWidget

from aogui.widgets.labels import tool_button
from aogui.widgets.layouts import line_of
from aogui.widgets.styling import APART, NEAR


class Pages(QTabWidget):
    def __init__(self, makers: Mapping[str, Callable[[], QWidget]]) -> None:
        super().__init__()
        self.names = list(makers)
        self._makers = makers
        self._built: dict[str, QWidget] = {}
        self._frames = {name: QWidget() for name in makers}
        for name, frame in self._frames.items():
            self.addTab(frame, name.title())
        self.currentChanged.connect(lambda: self[self.current_name])
        self[self.current_name]

    @property
    def current_name(self) -> str:
        return self.names[self.currentIndex()]

    def __getitem__(self, name: str) -> QWidget:
        if name not in self._built:
            page = self._built[name] = self._makers[name]()
            layout = QVBoxLayout(self._frames[name])
            layout.setContentsMargins(0, 0, 0, 0)
            layout.addWidget(page)
            page.show()
            self._order_focus(page)
        return self._built[name]

    def _order_focus(self, page: QWidget) -> None:
        """Tab goes from this tab bar through the page, in the order that it is laid out."""
        previous: QWidget = self.tabBar()
        for widget in _in_layout_order(page):
            if widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
                QWidget.setTabOrder(previous, widget)
                previous = widget

    def turn_to(self, name: str) -> None:
        self.setCurrentIndex(self.names.index(name))


class GroupedPages(Pages):
    """Only one group's tabs are on show. Each group remembers its own."""

    def __init__(self, groups: Mapping[str, Mapping[str, Callable[[], QWidget]]]) -> None:
        super().__init__({name: make for own in groups.values() for name, make in own.items()})
        self.groups = {title: list(own) for title, own in groups.items()}
        self._latest = {title: names[0] for title, names in self.groups.items()}
        self.buttons = {title: tool_button(title) for title in groups}
        corner = QWidget()
        corner.setLayout(line := line_of(*self.buttons.values()))
        line.setContentsMargins(0, 0, 2 * APART, NEAR)
        line.setSpacing(0)
        for title, button in self.buttons.items():
            button.setObjectName("group")
            button.setAutoRaise(True)
            button.setCheckable(True)
            button.setAutoExclusive(True)
            button.clicked.connect(partial(self.turn_to_group, title))
        self.setCornerWidget(corner, Qt.Corner.TopLeftCorner)
        self.turn_to(self.current_name)
        self.currentChanged.connect(self._remember)

    @property
    def group(self) -> str:
        return self._group_of(self.current_name)

    def _group_of(self, name: str) -> str:
        return next(title for title, names in self.groups.items() if name in names)

    def _remember(self) -> None:
        self._latest[self.group] = self.current_name

    def turn_to_group(self, title: str, *_: object) -> None:
        self.turn_to(self._latest[title])

    def turn_to(self, name: str) -> None:
        group = self._group_of(name)
        self.setTabVisible(self.names.index(name), True)
        super().turn_to(name)
        for at, each in enumerate(self.names):
            self.setTabVisible(at, each in self.groups[group])
        self.buttons[group].setChecked(True)


def _in_layout_order(part: QWidget | QLayout | None) -> Iterator[QWidget]:
    if isinstance(part, QWidget):
        yield part
        yield from _in_layout_order(
            part.widget() if isinstance(part, QScrollArea) else part.layout()
        )
    elif part is not None:
        for item in filter(None, map(part.itemAt, range(part.count()))):
            yield from _in_layout_order(item.widget() or item.layout())
