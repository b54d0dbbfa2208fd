"""One scale of type, one of spacing, and one accent colour, for the whole window."""

from PySide6.QtGui import QColor

from aogui.widgets.colours import Theme

# Times the application's font.
SMALL, HEADING, DISPLAY = 0.92, 1.25, 1.65
# In pixels: within a group, and between groups.
NEAR, APART = 4, 8


def _mixed(theme: Theme, first: str, second: str, share: float) -> str:
    ends = (theme.colour(role).getRgbF()[:3] for role in (first, second))  # type: ignore[index]
    return QColor.fromRgbF(*(a + share * (b - a) for a, b in zip(*ends, strict=True))).name()


def style_sheet(theme: Theme) -> str:
    """Flat controls. Menus, check boxes and tables keep the style's own drawing."""
    accent, paper, ink, muted = theme.blue, theme.paper, theme.ink, theme.muted
    line, edge, idle = (_mixed(theme, "window", "ink", share) for share in (0.15, 0.22, 0.38))
    hover, tint = _mixed(theme, "window", "ink", 0.07), _mixed(theme, "window", "blue", 0.16)
    return f"""
        QToolBar {{ border: 0; border-bottom: 1px solid {line}; padding: 1px {NEAR}px; }}
        QToolBar::separator {{ background: {line}; width: 1px; margin: 6px; }}
        QToolButton, QPushButton {{
            background: {paper}; border: 1px solid {edge}; border-radius: 4px; padding: 2px 3px;
        }}
        QPushButton {{ padding: 3px 12px; }}
        QToolButton[autoRaise="true"] {{ background: transparent; border-color: transparent; }}
        QToolButton:hover, QPushButton:hover {{ background: {hover}; }}
        QToolButton:checked, QToolButton:pressed, QPushButton:pressed {{ background: {tint}; }}
        QToolButton:focus, QPushButton:focus, QPushButton:default {{ border-color: {accent}; }}
        QToolButton:disabled, QPushButton:disabled {{ color: {idle}; }}
        QToolButton#group {{ border-radius: 9px; padding: 2px 6px; }}
        QToolButton#group:checked {{ background: {accent}; color: white; }}
        QToolButton#group:checked:focus {{ border-color: {ink}; }}
        QLineEdit {{ border: 1px solid {edge}; border-radius: 4px; padding: 2px 0; }}
        QLineEdit:focus {{ border-color: {accent}; }}
        QLineEdit:disabled {{ background: transparent; border-color: {line}; }}
        QTabWidget::pane {{ border: 0; border-top: 1px solid {line}; }}
        QTabWidget#results::pane {{ background: {paper}; border: 1px solid {line}; }}
        QTabBar::tab {{ color: {muted}; padding: 5px 9px; border-bottom: 3px solid transparent; }}
        QTabWidget#panels QTabBar::tab {{ padding: 5px; }}
        QTabBar::tab:hover {{ color: {ink}; }}
        QTabBar::tab:selected {{ color: {ink}; border-bottom-color: {accent}; }}
        QTabBar::tab:selected:focus {{ background: {hover}; }}
        QSlider {{ min-height: 18px; }}
        QSlider::groove {{ height: 4px; border-radius: 2px; background: {line}; }}
        QSlider::sub-page {{ border-radius: 2px; background: {accent}; }}
        QSlider::handle {{
            width: 10px; margin: -5px 0; border: 2px solid {accent}; border-radius: 7px;
            background: {paper};
        }}
        QSlider::handle:hover {{ background: {accent}; }}
        QSlider::sub-page:disabled {{ background: {line}; }}
        QSlider::handle:disabled {{ border-color: {line}; }}
        QScrollBar:vertical {{ background: transparent; width: 10px; }}
        QScrollBar:horizontal {{ background: transparent; height: 10px; }}
        QScrollBar::handle {{ background: {idle}; border-radius: 3px; margin: 2px; }}
        QScrollBar::handle:vertical {{ min-height: 24px; }}
        QScrollBar::handle:horizontal {{ min-width: 24px; }}
        QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
        QScrollBar::add-page, QScrollBar::sub-page {{ background: transparent; }}
    """
