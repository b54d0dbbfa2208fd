"""Labels that never read their text as markup, and follow the theme."""

import html

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent, QPalette
from PySide6.QtWidgets import QApplication, QLabel, QSizePolicy, QToolButton

from aogui.widgets.colours import theme_of
from aogui.widgets.editors import enter_typing


def plain_tip(text: str) -> str:
    """A tooltip that wraps, and shows the text as it is."""
    return f"<p>{html.escape(text).replace(chr(10), '<br>')}</p>"


class Label(QLabel):
    """`role` is a colour of the theme, and `scale` multiplies the application's font."""

    def __init__(
        self,
        text: str = "",
        role: str = "ink",
        scale: float = 1,
        bold: bool = False,
        wrap: bool = False,
    ) -> None:
        super().__init__(text)
        self._role, self._scale, self._bold = role, scale, bold
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        if wrap:
            self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            self.yield_width()
        self.restyle()

    def yield_width(self) -> "Label":
        """Take the width that is given, so that a change of text moves nothing else."""
        policy = self.sizePolicy()
        policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
        self.setSizePolicy(policy)
        return self

    def say(self, text: str, role: str | None = None) -> None:
        """Show a message, or hide if there is none."""
        if role is not None and role != self._role:
            self._role = role
            self.restyle()
        self.setText(text)
        self.setHidden(not text)

    def rescale(self, scale: float) -> None:
        self._scale = max(scale, 0.3)
        self.restyle()

    def restyle(self) -> None:
        if self._role != "ink" or self.testAttribute(Qt.WidgetAttribute.WA_SetPalette):
            palette = self.palette()
            colour = theme_of(QApplication.palette()).colour(self._role)
            for group in (QPalette.ColorGroup.Active, QPalette.ColorGroup.Inactive):
                palette.setColor(group, QPalette.ColorRole.WindowText, colour)
            self.setPalette(palette)
        if self._scale != 1 or self._bold or self.testAttribute(Qt.WidgetAttribute.WA_SetFont):
            font = QApplication.font()
            font.setPointSizeF(font.pointSizeF() * self._scale)
            font.setBold(self._bold)
            self.setFont(font)


class Link(Label):
    clicked = Signal()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            enter_typing(self.window())
            self.clicked.emit()


def tool_button(text: str, tip: str = "") -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tip)
    button.pressed.connect(lambda: enter_typing(button.window()))
    return button
