"""The Find a field command."""

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QWidget

from aogui.state.workspace import Workspace
from aogui.widgets.search import Entry, Search
from aosynth.design.alternatives import OF_THE_LAYERS, OTHER_WAY
from aosynth.design.design import KNOWN, SECTIONS, SPECS
from aosynth.design.wording import search_words


def _entry(key: str) -> Entry:
    table = SECTIONS.get(key.partition(".")[0])
    text = KNOWN[key].label + (f"  ({table.title.lower()})" if table else "")
    return Entry(text, key, search_words(key))


def find_field(window: QWidget, workspace: Workspace, over: QWidget) -> Search:
    workspace.typing_wanted.emit()
    search = Search(
        window,
        [_entry(key) for key in KNOWN if key in SPECS or key in (*OTHER_WAY, *OF_THE_LAYERS)],
    )
    search.chosen.connect(workspace.field_asked)
    search.pop_up(over.mapToGlobal(QPoint(0, 0)))
    return search
