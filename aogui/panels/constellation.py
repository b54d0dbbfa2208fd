"""The sketch of the sky, for a design with lasers or several stars."""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from aogui.panels.form import Form
from aogui.plots.sky_handles import SkyView
from aogui.plots.star_buttons import StarButtons


class Constellation(QWidget):
    def __init__(self, form: Form) -> None:
        super().__init__()
        document = form.workspace.document
        self.view, self.buttons = SkyView(document), StarButtons(document)
        self.view.setAccessibleDescription("Drag the lasers, the stars and the target.")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 2, 0, 2)
        layout.setSpacing(3)
        layout.addWidget(self.buttons)
        layout.addWidget(form.plot(self.view, "sky", 15))

    def refresh(self) -> None:
        self.buttons.refresh()
        self.view.handles.refresh()
