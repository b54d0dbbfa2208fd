"""Messages and file choosers. Messages are plain text, since they quote the user's own."""

import sys
from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt, SignalInstance
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QMessageBox,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

Button = QMessageBox.StandardButton


def _box(
    parent: QWidget | None,
    text: str,
    buttons: Button,
    icon: QMessageBox.Icon,
    captions: Mapping[Button, str],
) -> QMessageBox:
    box = QMessageBox(icon, "aogui", "", buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    for button, caption in captions.items():
        box.button(button).setText(caption)
    if captions:  # Such a choice is too grave for a stray Enter.
        box.setDefaultButton(Button.Cancel)
    return box


def ask(
    parent: QWidget | None,
    text: str,
    buttons: Button,
    icon: QMessageBox.Icon = QMessageBox.Icon.Question,
    captions: Mapping[Button, str] = {},
) -> Button:
    box = _box(parent, text, buttons, icon, captions)
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def wait(
    parent: QWidget | None, waiting: Callable[[], str], changed: SignalInstance, skip: str = ""
) -> bool:
    """Show what is being waited for, until that is nothing or is skipped. False if cancelled."""
    if not waiting():
        return True
    buttons = Button.Discard | Button.Cancel if skip else Button.Cancel
    captions = {Button.Discard: skip} if skip else {}
    box = _box(parent, waiting(), buttons, QMessageBox.Icon.Information, captions)

    def update() -> None:
        box.setText(waiting())
        if not waiting():
            box.accept()

    changed.connect(update)
    box.exec()
    changed.disconnect(update)
    box.deleteLater()
    return box.clickedButton() is not box.button(Button.Cancel)


def complain(parent: QWidget | None, error: Exception) -> None:
    ask(parent, str(error), Button.Ok, QMessageBox.Icon.Warning)


def show_list(parent: QWidget, title: str, lines: list[str]) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    layout = QVBoxLayout(dialog)
    layout.addWidget(QPlainTextEdit("\n\n".join(lines), readOnly=True))
    layout.addWidget(buttons)
    dialog.resize(680, min(420, 130 + 70 * len(lines)))
    dialog.show()


def usual_folder() -> Path:
    """Started from a menu, an installed program works among its own files, or in the root."""
    if not getattr(sys, "frozen", False) or (sys.stdin is not None and sys.stdin.isatty()):
        return Path()
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return Path(documents) if documents and Path(documents).is_dir() else Path.home()


def choose_to_open(parent: QWidget, title: str, patterns: str, folder: str = "") -> Path | None:
    folder = folder or str(usual_folder())
    chosen, _ = QFileDialog.getOpenFileName(parent, title, folder, f"{patterns};;All files (*)")
    return Path(chosen) if chosen else None


def choose_to_save(
    parent: QWidget, title: str, name: str, formats: Mapping[str, str]
) -> Path | None:
    """`formats` names each suffix. A name typed without one gets that of the chosen format."""
    suffixes = {f"{label} (*{suffix})": suffix for suffix, label in formats.items()}
    chosen, pattern = QFileDialog.getSaveFileName(parent, title, name, ";;".join(suffixes))
    if not chosen:
        return None
    path = Path(chosen)
    if path.suffix.lower() in formats:
        return path
    path = path.with_name(path.name + suffixes.get(pattern, next(iter(formats))))
    question = f"{path.name} already exists. Replace it?"
    if path.exists() and ask(parent, question, Button.Yes | Button.No) != Button.Yes:
        return None
    return path
