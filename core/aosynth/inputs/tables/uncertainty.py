"""Tell a column that says how well another is known from one that holds data."""

import re

_WORD = re.compile(
    r"st(?:an)?d(?:ev|dev|err)?|sd|sem?|margin|sig(?:ma)?s?|dev|deviations?|var|variance|scatter|spread"
    r"|unc|uncert\w*|incertitude|fehler|erreur|tol|tolerance|ci|confidence|iqr|errs?|errors?"
    r"|(?:psd|asd|[xy]|tip|tilt|freq|height|speed|wind|dir|weight)(?:err(?:or)?|std|sig(?:ma)?|unc)"
    r"|(?:err|sig|sigma|std)(?:psd|bars?|[xy])|errorbars?"
)
# The e_ of astronomical catalogues, and a d or Δ in front of a name. Δh is a thickness.
_SIGN = re.compile(
    r"(?i)±|\+/?-|σ|^e_|^u\((?:psd|asd|cn2)|^(?:d|δ|delta)[\s_]?(?:psd|asd|cn2|[xy](?![a-z]))"
)


def words_of(name: str) -> list[str]:
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def is_uncertainty(name: str) -> bool:
    return bool(_SIGN.search(name)) or any(map(_WORD.fullmatch, words_of(name)))
