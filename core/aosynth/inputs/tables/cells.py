"""Split a line of a table into cells, and tell a number from a comment."""

import csv
import re
import unicodedata

from aosynth.inputs.tables.units.mentions import plain_letters

SEPARATORS = ("\t", ";", ",", "|", " ")
# What a spreadsheet leaves in place of a number. It must not pass for a comment or a footnote.
BROKEN = r"#(?:N/A|NV|[A-ZÜ/0]+[!?]|#{3,}(?=\s*[,;\t]))"
COMMENT = re.compile(rf"""\s*"?(?!{BROKEN})(?:#+|//|!|%(?=\s*[^\W\d]))""")
NUMBER = re.compile(
    r"[+-]?(?:\d[\d.,]*|[.,]\d+|[1-9]\d{0,2}(?:[' ]\d{3})+(?:[.,]\d+)?)(?:[eEdD][+-]?\d+)? ?%?",
    re.ASCII,
)
_BRACKETS = r"(?:\[[^\]]*\]|\((?:[^()]|\([^()]*\))*\))"
NO_VALUE = re.compile(r"(?i)[-–—]*|nan|#?n/?a|null|none")


def tidy(cell: str) -> str:
    if not cell.isascii():
        cell = plain_letters(cell).replace("’", "'")
        cell = "".join(letter for letter in cell if unicodedata.category(letter) != "Cf")
    return cell.strip().strip("'\"").strip()


def cells_of(line: str, separator: str) -> list[str]:
    if separator == " ":
        # A unit in brackets belongs to the name before it.
        cells = re.findall(r'"[^"]*"|[^\s(\[]*(?:\s*' + _BRACKETS + r")+\S*|\S+", line)
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            cells = [line]
    cells = [tidy(cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def without_remark(line: str) -> str:
    return re.sub(rf"\s+(?!{BROKEN})(?:#|//).*", "", line)
