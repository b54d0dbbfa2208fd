"""Line icons, drawn on a grid of 24 in the colour of the text."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

_PATHS = {
    "home": "M3.5 11.5 12 4l8.5 7.5M6 10v10h4.5v-5.5h3V20H18V10",
    "open": "M3 19V5h6l2 2.5h8V11M3 19l3.5-8H22l-3.5 8z",
    "save": "M4 4h13l3 3v13H4zM8 4v5h7V4M7.5 20v-7h9v7",
    "undo": "M9 5 4 10l5 5M4 10h10.5a5 5 0 0 1 0 10H11",
    "redo": "M15 5l5 5-5 5M20 10H9.5a5 5 0 0 0 0 10H13",
    "pin": "M8 3.5h8M9.5 3.5v6L6 14.5h12L14.5 9.5v-6M12 14.5V21",
    "optimise": "M3 20c5 0 5-11 9-11s4 11 9 11M12 2.5V6M9.8 4 12 6.2 14.2 4",
    "report": "M6 3h9l4 4v14H6zM9.5 17v-3M12.5 17v-7M15.5 17v-5",
    "search": "M4 10.5a6.5 6.5 0 1 0 13 0 6.5 6.5 0 1 0-13 0M15.5 15.5 21 21",
}
_PIXELS = 72


def icon(name: str, colour: QColor) -> QIcon:
    drawing = (
        f'<svg viewBox="0 0 24 24"><path d="{_PATHS[name]}" fill="none" stroke="{colour.name()}" '
        'stroke-width="1.8" stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    picture = QPixmap(QSize(_PIXELS, _PIXELS))
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        QSvgRenderer(drawing.encode()).render(painter)
    return QIcon(picture)
