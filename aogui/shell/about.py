"""The About box."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QLabel,
    QPlainTextEdit,
    QWidget,
)

from aogui.widgets.labels import Label
from aosynth import __version__

_ABOUT = (
    "Predicts the performance of an astronomical adaptive optics system.\n\n"
    "If you use its results, please cite the model: L. Jolissaint, “Synthetic modeling of "
    "astronomical closed loop adaptive optics”, Journal of the European Optical Society – Rapid "
    "Publications 5, 10055 (2010)."
)


def show_about(parent: QWidget) -> QDialog:
    from aogui.shell.credits import library_notices

    dialog = QDialog(parent)
    dialog.setWindowTitle("About aogui")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    icon = QLabel()
    icon.setPixmap(QApplication.windowIcon().pixmap(80))
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    grid = QGridLayout(dialog)
    grid.addWidget(icon, 0, 0, 2, 1)
    grid.addWidget(Label(f"aogui {__version__}", scale=1.6, bold=True), 0, 1)
    grid.addWidget(Label(_ABOUT, wrap=True), 1, 1)
    grid.addWidget(QPlainTextEdit(library_notices(), readOnly=True), 2, 0, 1, 2)
    grid.addWidget(buttons, 3, 0, 1, 2)
    grid.setColumnStretch(1, 1)
    dialog.resize(700, 520)
    dialog.show()
    return dialog
