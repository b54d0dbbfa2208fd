"""Tabs whose pages are built when first needed, so that the window opens sooner."""

from collections.abc import Callable, Iterator, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QScrollArea, QTabWidget, QVBoxLayout, QWidget


class Pages(QTabWidget):
    def __init__(
        self, makers: Mapping[str, Callable[[], QWidget]], titles: Mapping[str, str] = {}
    ) -> None:
        super().__init__()
        self.names = list(makers)
        self._makers = makers
        self._built: dict[str, QWidget] = {}
        self._frames = {name: QWidget() for name in makers}
        for name, frame in self._frames.items():
            self.addTab(frame, titles.get(name, name.title()))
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


def _in_layout_order(part: QWidget | QLayout | None) -> Iterator[QWidget]:
    if isinstance(part, QWidget):
        yield part
        yield from _in_layout_order(
            part.widget() if isinstance(part, QScrollArea) else part.layout()
        )
    elif part is not None:
        for item in filter(None, map(part.itemAt, range(part.count()))):
            yield from _in_layout_order(item.widget() or item.layout())
