"""The Camera panel, which is there for the tabs of an observer."""

from aogui.panels.form import Form, keys_of
from aogui.state.workspace import Workspace


class CameraPanel(Form):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        own = keys_of("camera")
        self.add_group("Observation", own[:4])
        self.add_group("Camera", own[4:-3])
        self.add_group("Background", own[-3:])
