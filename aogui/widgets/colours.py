"""Colours for light and dark. The hues are Okabe and Ito's, which colour-blind eyes tell apart."""

from dataclasses import dataclass

from PySide6.QtGui import QColor, QPalette, QPixmap

_ORANGE, _SKY, _GREEN, _YELLOW = "#E69F00", "#56B4E9", "#009E73", "#B8A400"
_BLUE, _VERMILION, _PINK = "#0072B2", "#D55E00", "#CC79A7"
_HUES = {
    **{"orange": _ORANGE, "sky": _SKY, "green": _GREEN, "yellow": _YELLOW},
    **{"vermilion": _VERMILION, "pink": _PINK, "purple": "#8E6BD1", "slate": "#6F8A99"},
    **{"wine": "#A8406E", "teal": "#2A7F86", "tan": "#B08968"},
}
_PINS = ("#E6007E", "#00A0B0", "#8C5A2B", "#7A9A01")
_PALE_PINS = ("#FF5CB0", "#3FD5E3", "#D2A06E", "#B5D63C")


@dataclass(frozen=True)
class Theme:
    window: str
    paper: str
    ink: str
    muted: str
    faint: str
    blue: str
    error: str
    warning: str
    good: str
    pins: tuple[str, str, str, str]
    """Hues that no error term has."""

    def colour(self, role: str) -> QColor:
        """A hue, or a field of this theme. `member3` is a family's fourth curve."""
        if role.startswith("pin "):
            return QColor(self.pins["ABCD".index(role[-1])])
        if role.startswith("member"):
            family = (self.blue, _VERMILION, _GREEN, _PINK, _ORANGE, _SKY, _YELLOW, self.ink)
            turn, place = divmod(int(role.removeprefix("member")), len(family))
            return QColor(family[place]).darker(100 + 50 * turn)
        return QColor(_HUES.get(role) or getattr(self, role))

    @property
    def gap_shade(self) -> QColor:
        """Where a sweep is unstable or invalid."""
        shade = QColor(self.error)
        shade.setAlpha(35)
        return shade

    def check_box_palette(self) -> QPalette:
        """Fusion outlines a box in a shade of the window's colour, which a dark one swallows."""
        palette = self.palette()
        if palette.window().color().lightness() < 128:
            palette.setColor(QPalette.ColorRole.Window, QColor(self.ink))
        return palette

    def palette(self) -> QPalette:
        palette = QPalette(QColor(self.window), QColor(self.window))
        role = QPalette.ColorRole
        texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
        for roles, colour in (
            (texts, self.ink),
            ((role.Base, role.ToolTipBase), self.paper),
            ((role.AlternateBase,), self.window),
            ((role.PlaceholderText,), self.muted),
            ((role.Highlight, role.Accent), self.blue),
            ((role.HighlightedText,), "#FFFFFF"),
            ((role.Link,), self.blue),
        ):
            for each in roles:
                palette.setColor(each, QColor(colour))
        for each in (*texts, role.Highlight, role.Accent):
            palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(self.faint).darker(112))
        return palette


LIGHT = Theme(
    "#F1F2F4",
    "#FFFFFF",
    "#1C2127",
    "#5C6570",
    "#B4BAC2",
    _BLUE,
    "#B3261E",
    "#8A5A00",
    "#1B7340",
    _PINS,
)
DARK = Theme(
    "#33373D",
    "#1C1F23",
    "#E8EAED",
    "#A6ADB7",
    "#7C838D",
    "#2F86D0",
    "#FF8A80",
    "#F2C14E",
    "#6FD49A",
    _PALE_PINS,
)


def swatch(colour: QColor) -> QPixmap:
    square = QPixmap(10, 10)
    square.fill(colour)
    return square


def theme_of(palette: QPalette) -> Theme:
    """The palette is the one record of which theme is on."""
    return DARK if palette.window().color().lightness() < 128 else LIGHT
