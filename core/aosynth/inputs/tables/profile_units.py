"""The units that each column of a turbulence profile may have."""

import math

from aosynth.inputs.tables.units.grammar import Unit, UnitKind
from aosynth.inputs.tables.units.statements import Measurand

# No layer's height is given in less than mm: "NM" is a nautical mile, and not a nanometre.
LEAST_LENGTH = 1e-3
_METRE = Unit(UnitKind.LENGTH, 1.0)


def _length(noun: str, called: str) -> Measurand:
    return Measurand(
        noun, called, frozenset({UnitKind.LENGTH}), "m, km or ft", _METRE, least_size=LEAST_LENGTH
    )


_SPEED = Measurand(
    "wind speed",
    r"winds?(?![\s_]*dir)|(?:wind)?speeds?|velocit(?:y|ies)|vel|v[xy]?|ws|vitesses?|vent",
    frozenset({UnitKind.SPEED}),
    "m/s, km/h, knots or mph",
    Unit(UnitKind.SPEED, 1.0),
)
# By role. A title's bare length goes to the first of these that takes one.
MEASURANDS = {
    "strength": Measurand(
        "strength",
        r"c_?n\^?2(?:[ *·]?d[hz])?|c2n|j|weights?|strengths?|fractions?|shares?",
        frozenset({UnitKind.RATIO, UnitKind.CN2_DH, UnitKind.CN2}),
        "%, m^(1/3) or m^(-2/3)",
        is_self_evident=True,
    ),
    "height": _length(
        "height", r"heights?|alt(?:itudes?)?|[hz]|lengths|distances?|hauteurs?|alturas?|höhen?"
    ),
    "thickness": _length("thickness", r"thickness(?:es)?|widths?|(?<!2[ *·])d[hz]"),
    "outer-scale": _length("outer scale", r"l_?0|outer[ _-]?scales?"),
    "speed": _SPEED,
    "wind-x": _SPEED,
    "wind-y": _SPEED,
    "direction": Measurand(
        "wind direction",
        r"dir(?:ections?)?|angles?|wd|theta|bearings?|headings?",
        frozenset({UnitKind.ANGLE}),
        "deg or rad",
        Unit(UnitKind.ANGLE, math.pi / 180),
        least_size=1e-3,  # A milliradian, which is over an arcminute.
    ),
}
