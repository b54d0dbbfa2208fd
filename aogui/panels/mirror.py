"""The Deformable mirror panel, with the curves of the paper's Fig. 2."""

from PySide6.QtWidgets import QCheckBox

from aogui.panels.form import Form, keys_of
from aogui.plots.chart import ChartView
from aogui.state.workspace import Live


class MirrorPanel(Form):
    def __init__(self, live: Live) -> None:
        super().__init__(live)
        self.linked = QCheckBox("Pitch follows the lenslets")
        self.linked.toggled.connect(self._link)
        self.add_group("Mirror", keys_of("dm")).heading.insertWidget(1, self.linked)
        for curve in ("influence", "transfer", "response"):
            self.column.addWidget(self.plot(ChartView(zoomable=False), f"mirror-{curve}", 11.5))

    def _link(self, linked: bool) -> None:
        document = self.live.document
        document.pitches_linked = linked
        if linked:
            document.edit({"dm.pitch_m": document.design.wfs.pitch_m})
