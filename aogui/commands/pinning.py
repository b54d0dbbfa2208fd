"""The Pin command."""

from PySide6.QtWidgets import QApplication

from aogui.commands.questions import wait_for_gain
from aogui.state.workspace import Workspace
from aosynth import DesignError
from aosynth.design.wording import in_labels
from aosynth.physics.control.choice import refuse_unstable


def pin(workspace: Workspace) -> None:
    if not wait_for_gain(QApplication.activeWindow(), workspace):
        return
    resolved, live = workspace.present(), workspace.live
    # While the worker is busy, its last complaint was about another design.
    problem = workspace.document.refusal or (None if live.busy else live.error)
    try:
        refuse_unstable(resolved.design)
    except DesignError as error:
        problem = problem or error
    if problem is not None:
        workspace.told.emit(f"Not pinned: {in_labels(problem)}")
    elif workspace.pins.full:
        workspace.told.emit("Not pinned: there is room for four. Unpin one in the Compare tab.")
    else:
        workspace.pins.add(resolved)
