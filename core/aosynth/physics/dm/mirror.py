"""A deformable mirror: its lattice of actuators, and how it is fitted to a wavefront."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from aosynth.design.design import Design
from aosynth.design.linked import Linked
from aosynth.physics.dm.influence import Influence, influence_of


class Mirror(NamedTuple):
    pitch: float
    hexagonal: bool
    influence: Influence | None
    least_squares: bool
    circular: bool

    @property
    def printed_shape(self) -> Influence | None:
        """What each actuator prints on the wavefront, past the frequencies that it corrects."""
        return self.influence if self.least_squares else None

    @property
    def has_slanted_edge(self) -> bool:
        return self.circular or (self.hexagonal and self.influence is None)

    @property
    def row_step(self) -> float:
        """Between rows of the reciprocal lattice, in cycles per pitch."""
        return 1 / math.sqrt(3) if self.hexagonal else 1.0

    def lattice(self, reach_u: float, reach_v: float) -> Iterator[tuple[list[int], list[float]]]:
        """The reciprocal lattice within reach, as rectangular sub-lattices of columns and rows."""
        columns = range(-int(reach_u), int(reach_u) + 1)
        rows = range(-int(reach_v / self.row_step), int(reach_v / self.row_step) + 1)
        families = 2 if self.hexagonal else 1
        for parity in range(families):
            yield (
                [column for column in columns if column % families == parity],
                [row * self.row_step for row in rows if row % families == parity],
            )


def mirror_of(design: Design, linked: Linked) -> Mirror:
    dm = design.dm
    return Mirror(
        pitch=dm.pitch_m,
        hexagonal=dm.geometry == "hexagonal",
        influence=influence_of(design, linked),
        least_squares=design.model.fidelity == "refined",
        circular=dm.control_area == "circle",
    )
