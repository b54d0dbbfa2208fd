"""Light or dark, and the size of the text."""

from PySide6.QtCore import QObject, QSettings, Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QApplication, QWidget

from aogui.widgets.colours import DARK, LIGHT

SCHEMES = ("system", "light", "dark")
_TEXT_STEP = 1.15
_MOST_STEPS = 4


class Appearance(QObject):
    def __init__(self, window: QWidget, settings: QSettings) -> None:
        super().__init__(window)
        self._window, self._settings = window, settings
        application = QApplication.instance()
        assert application is not None
        if application.property("usual-font") is None:
            application.setProperty("usual-font", QApplication.font())
            QApplication.setStyle("Fusion")  # The one style that obeys a palette everywhere.
        self._usual_font: QFont = application.property("usual-font")
        QApplication.styleHints().colorSchemeChanged.connect(self.apply)

    @property
    def scheme(self) -> str:
        return str(self._settings.value("scheme", "system"))

    @property
    def _steps(self) -> int:
        steps = self._settings.value("text-steps", 0, int)
        return steps if isinstance(steps, int) else 0

    def set_scheme(self, scheme: str) -> None:
        self._settings.setValue("scheme", scheme)
        self.apply()

    def enlarge(self, steps: int) -> None:
        """0 goes back to the usual size."""
        wanted = min(max(self._steps + steps, -1), _MOST_STEPS) if steps else 0
        self._settings.setValue("text-steps", wanted)
        self.apply()

    def apply(self) -> None:
        system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        dark = self.scheme == "dark" or (self.scheme == "system" and system_is_dark)
        font = QFont(self._usual_font)
        font.setPointSizeF(font.pointSizeF() * _TEXT_STEP**self._steps)
        QApplication.setPalette((DARK if dark else LIGHT).palette())
        QApplication.setFont(font)
        QApplication.sendPostedEvents()
        parts = self._window.findChildren(QWidget)
        for widget in (self._window, *parts) if parts else ():
            if restyle := getattr(widget, "restyle", None):
                restyle()
