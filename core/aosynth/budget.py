"""The rows of the error budget. The JSON, bars, tables, sweeps and FITS headers follow these."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple, get_type_hints


class BudgetRow(NamedTuple):
    label: str
    colour: str
    fits_key: str
    is_term: bool = False
    """One of the paper's four, which have spectra of their own and can be switched off."""
    since: int = 1
    """As in `figures.FigureSpec`."""


@dataclass(frozen=True)
class Budget:
    """Rms optical path over the pupil, less piston, in nm."""

    high_frequency: Annotated[float, BudgetRow("Fitting", "blue", "WFE_HF", is_term=True)]
    aliasing: Annotated[float, BudgetRow("Aliasing", "green", "WFE_ALIA", is_term=True)]
    aniso_servo: Annotated[
        float, BudgetRow("Servo lag + anisoplanatism", "orange", "WFE_ANSV", is_term=True)
    ]
    noise: Annotated[float, BudgetRow("Noise", "pink", "WFE_NOIS", is_term=True)]
    static: Annotated[float, BudgetRow("Static", "vermilion", "WFE_STAT")]
    extra: Annotated[float, BudgetRow("Extra", "sky", "WFE_XTRA")]
    jitter: Annotated[float, BudgetRow("Jitter", "yellow", "WFE_JITT")]
    total: Annotated[float, BudgetRow("Total", "ink", "WFE_TOT")]
    # Rows added since the first release go last, so that nothing moves in a file.
    vibration: Annotated[float, BudgetRow("Vibration", "purple", "WFE_VIBR", since=2)]
    tip_tilt: Annotated[float, BudgetRow("Tip-tilt", "slate", "WFE_TILT", since=3)]
    non_linearity: Annotated[float, BudgetRow("Non-linearity", "wine", "WFE_NLIN", since=4)] = 0.0
    focus: Annotated[float, BudgetRow("Sodium focus", "tan", "WFE_FOCU", since=4)] = 0.0
    allocations: Annotated[float, BudgetRow("Allocations", "teal", "WFE_ALLO", since=5)] = 0.0


ROWS: dict[str, BudgetRow] = {
    name: hint.__metadata__[0] for name, hint in get_type_hints(Budget, include_extras=True).items()
}
TERMS = tuple(name for name, row in ROWS.items() if row.is_term)
SERVO_PARTS = {
    "mirror": "Mirror fitting",
    "geometry": "Anisoplanatism, cone effect or tomography",
    "servo": "Servo lag",
    "chromatic": "Chromatic",
}
OFF = "off"


def row_label(row: str, corrects: bool) -> str:
    """With no correction, the aniso-servo term is simply the turbulence under the cut-off."""
    return ROWS[row].label if corrects or row != "aniso_servo" else "Uncorrected"
