"""The Deformable mirror panel, with the curves of the paper's Fig. 2."""

from aogui.panels.form import Form, keys_of
from aogui.plots.chart import ChartView
from aogui.state.workspace import Workspace


class MirrorPanel(Form):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.add_group("Mirror", keys_of("dm"))
        for curve in ("influence", "transfer", "response"):
            self.column.addWidget(self.plot(ChartView(zoomable=False), f"mirror-{curve}", 11.5))
