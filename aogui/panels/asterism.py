"""The Asterism panel, for a design with lasers or several stars: where they are, and their use."""

from aogui.panels.constellation import Constellation
from aogui.panels.form import Form, keys_of
from aogui.panels.mirror import MIRROR_KEYS
from aogui.state.workspace import Workspace
from aosynth.design.design import SECTIONS


class AsterismPanel(Form):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.constellation = Constellation(self)
        self.column.addWidget(self.constellation)
        _, tip_tilt = (
            self.add_group(
                SECTIONS[table].title, [k for k in keys_of(table) if k not in MIRROR_KEYS]
            )
            for table in ("tomography", "tip_tilt")
        )
        self.show_when(tip_tilt, lambda design: design.guide_star.is_laser)

    def refresh(self) -> None:
        super().refresh()
        self.constellation.refresh()
