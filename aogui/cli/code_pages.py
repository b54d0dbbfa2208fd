"""Plain words for the signs that a console's code page lacks."""

import codecs
import io
import sys
import unicodedata

_PLAIN = {
    **{"″": " arcsec", "′": " arcmin", "°": " deg", "±": "+/-", "×": "x", "·": "*", "²": "^2"},
    **{"µ": "u", "μ": "u", "Ø": "diameter", "√": "sqrt ", "≥": ">=", "≤": "<=", "→": "->"},
    **dict.fromkeys("−–—⁻", "-"),
    **dict.fromkeys("“”", '"'),
    **dict.fromkeys("‘’", "'"),
    "λ": "lambda",
}


def _plain(sign: str) -> str:
    if sign in _PLAIN:
        return _PLAIN[sign]
    name = unicodedata.name(sign, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    return unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode() or "?"


def _replace(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_plain, error.object[error.start : error.end])), error.end


def spell_out_missing_signs() -> None:
    """On standard output and standard error."""
    codecs.register_error("plain-words", _replace)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="plain-words")
