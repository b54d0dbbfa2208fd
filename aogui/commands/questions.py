"""What several commands have to ask, or to say."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from aogui.state.workspace import Workspace
from aogui.widgets import dialogs
from aogui.widgets.dialogs import Button
from aosynth import DesignError
from aosynth.design.wording import in_labels


def attempt(window: QWidget, action: Callable[[], object]) -> bool:
    """Do something that bad input may stop, and say why if it does."""
    try:
        action()
    except DesignError as error:
        dialogs.complain(window, error)
        return False
    return True


def wait_for_gain(window: QWidget | None, workspace: Workspace) -> bool:
    """No copy of a design may keep the stand-in for a TIPTOP file's gain. False if cancelled."""
    document = workspace.document
    if document.awaits_gain and document.dragging:  # The dialog takes the mouse from the drag.
        document.end_drag()
    text = "Waiting for the tip-tilt gain, which this TIPTOP file leaves to the optimiser…"
    return dialogs.wait(window, lambda: text * document.awaits_gain, document.gain_settled)


def last_good_will_do(window: QWidget, workspace: Workspace, verb: str) -> bool:
    """Enter what was typed. If a value is refused, ask whether to go on without it."""
    workspace.present()
    if not wait_for_gain(window, workspace):
        return False
    if (refusal := workspace.document.refusal) is None:
        return True
    question = f"{in_labels(refusal)}\n\n{verb} with the last good value instead?"
    return dialogs.ask(window, question, Button.Yes | Button.Cancel) == Button.Yes
