"""The System panel: star, sensor, loop, science and telescope."""

from PySide6.QtWidgets import QToolButton

from aogui.live import Live
from aogui.panels.form import Form, keys_of
from aosynth.design.model import SECTIONS


class SystemPanel(Form):
    def __init__(self, live: Live) -> None:
        super().__init__(live)
        tables = ("telescope", "guide_star", "wfs", "loop", "science", "model")
        groups = {table: self.add_group(SECTIONS[table].title, keys_of(table)) for table in tables}
        self.add_group("Name and description", ["name", "description"])
        self.optimize = QToolButton(text="Optimise")
        self.optimize.setToolTip(
            "Find the best integration time and gain; the Loop tab has the limits."
        )
        self.optimize.clicked.connect(live.optimum_asked)
        groups["loop"].heading.addWidget(self.optimize)
