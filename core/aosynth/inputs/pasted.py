"""Undo what a web page or a word processor does to code: its spaces, quotes and minus signs."""

import re

_SIGNS = {
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000", " "),
    **dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", ""),
    **dict.fromkeys("\u2212\u2013\u2010\u2011", "-"),
}
_TOKEN = re.compile(
    r'(?P<kept>"""(?s:.*?)"""|\'\'\'(?s:.*?)\'\'\'|"(?:\\.|[^"\\\n])*"|\'[^\'\n]*\'|#[^\n]*)'
    r'|[“”„"](?P<double>[^“”"\n]*)[“”"]'
    r"|[‘’‚'](?P<single>[^‘’'\n]*)[‘’']"
    rf"|[{''.join(_SIGNS)}]"
)


def _plain(token: re.Match[str]) -> str:
    if token["double"] is not None:
        return f'"{token["double"]}"'
    if token["single"] is not None:
        return f"'{token['single']}'"
    return token["kept"] or _SIGNS[token[0]]


def as_typed(text: str) -> str:
    """Proper strings and comments stay as they are, so this cannot change a valid file."""
    return text if text.isascii() else _TOKEN.sub(_plain, text)
