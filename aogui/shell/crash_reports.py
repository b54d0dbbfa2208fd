"""An unexpected error goes to a log file, and to a dialog with details to copy."""

import contextlib
import faulthandler
import logging
import platform
import sys
import traceback
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from aosynth import __version__


def _open_log(path: Path) -> logging.Logger | None:
    with contextlib.suppress(OSError):  # There may be no writable home.
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(path, maxBytes=500_000, backupCount=1, encoding="utf-8")
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        log = logging.Logger("aogui")
        log.addHandler(handler)
        if handler.stream is not None and not faulthandler.is_enabled():
            faulthandler.enable(handler.stream)
        return log
    return None


def report_errors(window: QWidget, folder: Path) -> QMessageBox:
    path = folder / "aogui.log"
    log = _open_log(path)
    where = f"They are also in {path}." if log else "No log file could be written."
    box = QMessageBox(
        QMessageBox.Icon.Critical, "aogui", "", QMessageBox.StandardButton.Close, window
    )
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(
        "Something unexpected went wrong. Your design is still open, but what is on show may be "
        f"out of date.\n\nPlease report the details. {where}"
    )
    copy = box.addButton("Copy details", QMessageBox.ButtonRole.ActionRole)
    copy.clicked.connect(lambda: QApplication.clipboard().setText(box.detailedText()))

    def hook(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        about = f"aogui {__version__}, Python {platform.python_version()}, {platform.platform()}"
        details = "".join([about, "\n", *traceback.format_exception(kind, error, trace)])
        print(details, file=sys.stderr)
        if log:
            log.error(details)
        if not box.isVisible():  # One fault in a paint would otherwise open a box for each paint.
            box.setDetailedText(details)
            box.show()

    sys.excepthook = hook
    return box
