"""Light or dark, and the size of the text."""

import math
from typing import cast

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtGui import QFont, QFontMetricsF
from PySide6.QtWidgets import QApplication, QWidget

from aogui.widgets.colours import DARK, LIGHT
from aogui.widgets.styling import style_sheet

SCHEMES = ("system", "light", "dark")
_TEXT_STEP = 1.15
_MOST_STEPS = 4
# Without it, a style sheet would hold every widget to the font and palette that it first had.
_PROPAGATING = Qt.ApplicationAttribute.AA_UseStyleSheetPropagationInWidgetStyles
# The least window that the layout fits, for each pixel of a usual digit's width.
_LEAST_WIDTH, _LEAST_HEIGHT = 96, 58


class Appearance(QObject):
    told = Signal(str)

    def __init__(self, window: QWidget, settings: QSettings) -> None:
        super().__init__(window)
        self._window, self._settings = window, settings
        application = cast(QApplication, QApplication.instance())
        if application.property("usual-font") is None:
            application.setProperty("usual-font", QApplication.font())
            QApplication.setAttribute(_PROPAGATING)
            QApplication.setStyle("Fusion")  # The one style that obeys a palette everywhere.
        self._applied = 0
        self._usual_font: QFont = application.property("usual-font")
        QApplication.styleHints().colorSchemeChanged.connect(self.apply)

    @property
    def scheme(self) -> str:
        return str(self._settings.value("scheme", "system"))

    @property
    def _steps(self) -> int:
        steps = self._settings.value("text-steps", 0, int)
        digit = QFontMetricsF(self._usual_font).horizontalAdvance("0")
        room = min(self._window.width() / _LEAST_WIDTH, self._window.height() / _LEAST_HEIGHT)
        most = max(math.floor(math.log(room / digit, _TEXT_STEP)), 0)
        return min(steps, most) if isinstance(steps, int) else 0

    def fit_the_window(self) -> None:
        """Text is as large as was asked for, or as the window allows."""
        if self._steps != self._applied:
            self.apply()

    def set_scheme(self, scheme: str) -> None:
        self._settings.setValue("scheme", scheme)
        self.apply()

    def enlarge(self, steps: int) -> None:
        """0 goes back to the usual size."""
        wanted = min(max(self._steps + steps, -1), _MOST_STEPS) if steps else 0
        self._settings.setValue("text-steps", wanted)
        if self._steps < wanted:
            self.told.emit("For larger text, make the window larger.")
        self.apply()

    def apply(self) -> None:
        system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        dark = self.scheme == "dark" or (self.scheme == "system" and system_is_dark)
        font, self._applied = QFont(self._usual_font), self._steps
        font.setPointSizeF(font.pointSizeF() * _TEXT_STEP**self._steps)
        theme = DARK if dark else LIGHT
        QApplication.setPalette(theme.palette())
        QApplication.setPalette(theme.check_box_palette(), "QCheckBox")  # type: ignore[arg-type]
        QApplication.setFont(font)
        self._window.setStyleSheet(style_sheet(theme))
        QApplication.sendPostedEvents()
        parts = self._window.findChildren(QWidget)
        for widget in (self._window, *parts) if parts else ():
            if restyle := getattr(widget, "restyle", None):
                restyle()
