"""The table of vibration lines."""

from aogui.panels.editable_list import EditableList
from aogui.panels.list_table import ListModel
from aogui.state.document import Document
from aosynth.design.vibration import LINE_LISTS, MAX_LINES

LINE_KEYS = [f"vibration.{name}" for name in LINE_LISTS]
_FIRST_LINE = (30.0, 5.0, 0.0)


def vibration_lines(document: Document) -> EditableList:
    lines = ListModel(document, LINE_KEYS, "line", least=0)

    def add() -> None:
        hertz, *rest = lines.rows[-1] if lines.rows else _FIRST_LINE
        lines.append((hertz + 20 * bool(lines.rows), *rest))

    return EditableList(lines, "Vibration lines", MAX_LINES, add)
