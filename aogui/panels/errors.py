"""The Errors panel: what an instrument adds to the atmosphere's."""

from aogui.panels.form import Form, keys_of
from aogui.panels.vibration import LINE_KEYS, vibration_lines
from aogui.state.workspace import Workspace
from aosynth.design.design import SECTIONS


class ErrorsPanel(Form):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        for table in ("extra", "vibration", "static"):
            keys = [key for key in keys_of(table) if key not in LINE_KEYS]
            self.add_group(SECTIONS[table].title, keys).unfold_for_good()
        self.vibration = vibration_lines(workspace.document)
        self.groups[1].folded_layout.addWidget(self.vibration)

    def reveal(self, key: str) -> None:
        if key in LINE_KEYS:
            self.go_to(self.vibration, self.vibration.add)
        else:
            super().reveal(key)
