"""Rewrite the tables of docs/design-file.md from the design's fields.

python packaging/design_reference.py
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from aosynth.design.design import SECTIONS, Design
from aosynth.design.schema.fields import Items, Spec, show
from aosynth.design.schema.section import specs_of
from aosynth.design.study import Study

PAGE = Path(__file__).resolve().parent.parent / "docs" / "design-file.md"
_FIRST_HEADING = "## Keys\n"


def _row(name: str, spec: Spec, default: object) -> str:
    long = isinstance(spec, Items) and isinstance(default, tuple) and len(default) > 4
    shown = "the paper's" if long else f"`{show(default)}`"
    allowed = re.sub(r"^a number from |^one of ", "", spec.allowed)
    return f"| `{name}` | {shown} | {allowed} | {spec.label}. {spec.help} |"


def _tables() -> Iterator[str]:
    design = Design()
    models: dict[str, Any] = {
        "At the top": design,
        **{f"`[{table}]`": getattr(design, table) for table in SECTIONS},
    }
    models["`[study]`"] = Study()
    for heading, model in models.items():
        kind: type = type(model)
        yield f"\n### {heading}\n\n| Key | Default | Allowed | Meaning |\n|---|---|---|---|"
        yield from (_row(name, spec, getattr(model, name)) for name, spec in specs_of(kind).items())


def page() -> str:
    introduction = PAGE.read_text("utf-8").partition(_FIRST_HEADING)[0]
    return introduction + _FIRST_HEADING + "\n".join(_tables()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
