"""Several science bands for one design. Each is a filter's name, or a wavelength in µm."""

import re
from collections.abc import Iterable

from aosynth.design.bands import FILTERS
from aosynth.design.design import Design
from aosynth.design.schema.fields import show
from aosynth.errors import DesignError

_MOST_BANDS = 100


def _name(word: str) -> str:
    for name in FILTERS:
        if word.casefold() == name.casefold():
            return name
    try:
        return f"{float(word):.6g}"
    except ValueError:
        raise DesignError(
            f"{show(word)} is not a band: choose from {', '.join(FILTERS)}, or give a wavelength "
            "in µm, as in J,H,2.2."
        ) from None


def band_names(text: str) -> tuple[str, ...]:
    if ";" in text:
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    if found := re.search(r"(?<![\d.])(\d+),(\d+)(?![\d.])", text):
        whole, rest = found.groups()
        raise DesignError(
            f"{found[0]} could be one wavelength or two: write {whole}.{rest} or {whole}; {rest}."
        )
    names = tuple(dict.fromkeys(map(_name, text.replace(",", " ").replace(";", " ").split())))
    if not 1 <= len(names) <= _MOST_BANDS:
        raise DesignError(f"Name from 1 to {_MOST_BANDS} bands, as in J,H,K.")
    return names


def in_bands(design: Design, names: Iterable[str]) -> dict[str, Design]:
    """A wavelength keeps the design's own bandwidth, unless that is a named band's."""
    width = design.science.bandwidth_um * (design.science.band == "custom")
    custom = {"science.band": "custom", "science.bandwidth_um": width}
    return {
        name: design.with_values(
            {"science.band": name}
            if name in FILTERS
            else custom | {"science.wavelength_um": float(name)}
        )
        for name in names
    }
