"""The combinations of options that have no model. Each is refused by name."""

from aosynth.design.schema.conditions import Values
from aosynth.design.schema.fields import show
from aosynth.errors import DesignError


def _named(design: Values, key: str) -> str:
    return f"{key} = {show(design.value(key))}"


def _options_in_use(design: Values) -> list[str]:
    """Of those that the paper does not have."""
    usual: dict[str, object] = {"guide_star.kind": "natural", "tomography.method": "average"}
    if design.value("loop.mode") == "closed":
        usual |= {"loop.controller": "integrator", "loop.leak": 0}
    if design.value("loop.mode") != "off":
        usual |= {"model.scintillation": False, "model.refraction": False}
    return [key for key, value in usual.items() if design.value(key) != value]


def refuse_unmodelled(design: Values, sources: int) -> None:
    used = _options_in_use(design)
    if used and design.value("model.fidelity") == "paper":
        raise DesignError(
            f'{_named(design, used[0])} needs model.fidelity = "refined": the paper has no such '
            "model.",
            "model.fidelity",
        )
    for key in used:
        predicts = key == "loop.controller" and design.value(key) == "predictive"
        if not (predicts or key.startswith("model.")):
            continue
        rivals = ["tomography.method", *["guide_star.kind"] * (not predicts)]
        against = [_named(design, rival) for rival in rivals if rival in used]
        if against := against + [f"{sources} guide stars"] * (sources > 1):
            serves = "one natural star" + " or one laser" * predicts
            raise DesignError(
                f"{_named(design, key)} has a model only for {serves}, and none for {against[0]}.",
                key,
            )
