"""Print-through: the ripple that a least-squares mirror's actuators leave past the cut-off.

Each f in the sensor's square puts Γ(f) Γ(f+G) W(f), less piston, at each f+G. All of this is for
unit strength.
"""

from dataclasses import dataclass

import numpy as np

from aosynth.numerics.quadrature import Axis
from aosynth.numerics.special import half_turns, piston_filter
from aosynth.physics.atmosphere.spectrum import budget_weights, turbulence_quadrant, von_karman
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.dm.influence import Influence
from aosynth.physics.dm.mirror import Mirror
from aosynth.physics.dm.transfer import controlled_share, replica_sums
from aosynth.physics.terms.sampling import frequency_axis
from aosynth.physics.terms.square import Square, square_of
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import give_way
from aosynth.runtime.threads import product
from aosynth.units import Array, Precision

# In cycles per pitch: the replicas that hold nearly all the print-through.
_USUAL_REACH, _FARTHEST_REACH = 2.4, 6


def _replica_waves(
    mirror: Mirror, u: Array, offsets: list[float], separations: Array, precision: Precision
) -> Array:
    shifted = np.add.outer(offsets, u).ravel() / mirror.pitch
    return np.cos(2 * half_turns(np.outer(shifted, separations), precision))


@dataclass(frozen=True)
class PrintThrough:
    square: Square
    shape: Influence
    axis: Axis

    @cached
    def _fitted(self) -> tuple[float, Array]:
        """The variance; and over one quadrant, what multiplies Ĩ(f+G)², with the nodes' weights."""
        square, shape, axis = self.square, self.shape, self.axis
        u = axis.nodes * square.mirror.pitch
        power, _ = replica_sums(square.mirror, shape, u, u)
        gamma = (shape.across_y(u) @ shape.across_x(u).T) ** 2 / power
        weights = 2 * budget_weights(axis, square.diameter)[:, : len(axis)]
        turbulence = weights * turbulence_quadrant(axis, square.outer_scale)
        fitted = gamma * controlled_share(square.mirror, axis) * turbulence
        return float(np.sum(fitted * (1 - gamma))), fitted / power

    @property
    def variance(self) -> float:
        return self._fitted()[0]

    @property
    def reach(self) -> float:
        """In cycles per pitch.

        A kinked shape has a slow tail along the axes, and a hexagonal lattice's rows sample it. A
        square lattice's replicas fall on that tail's zeros.
        """
        reach = self.shape.reach - 0.1 if self.square.mirror.hexagonal else 0
        return min(max(reach, _USUAL_REACH), _FARTHEST_REACH)

    def covariance(self, separations: Array, precision: Precision) -> Array:
        """`separations` start with 0. The nearest replicas stand for all, scaled to the total."""
        mirror, shape = self.square.mirror, self.shape
        variance, source = self._fitted()
        u = self.axis.nodes * mirror.pitch
        covariance = np.zeros((len(separations), len(separations)))
        for columns, rows in mirror.lattice(_USUAL_REACH, self.reach):
            x_factors = shape.across_x(np.add.outer(columns, u).ravel())
            x_waves = _replica_waves(mirror, u, [*columns], separations, precision)
            y_waves = (
                _replica_waves(mirror, u, rows, separations, precision)
                if mirror.hexagonal
                else x_waves
            )
            across = []
            for row in rows:
                give_way()
                spectrum = ((shape.across_y(u + row) @ x_factors.T) ** 2).reshape(
                    len(u), -1, len(u)
                )
                if row == 0:
                    spectrum[:, columns.index(0)] = 0
                printed = np.multiply(spectrum, source[:, None]).astype(precision, copy=False)
                across.append(product(printed.reshape(len(u), -1), x_waves))
            covariance += product(y_waves.T, np.vstack(across))
        return covariance * (variance / covariance[0, 0]) if covariance[0, 0] > 0 else covariance

    def spectrum(self, frequencies: Array) -> Array:
        """Over one quadrant, for pictures."""
        square, mirror, shape = self.square, self.square.mirror, self.shape
        u = frequencies * mirror.pitch
        power, _ = replica_sums(mirror, shape, u, u)
        edge = square.cutoff * mirror.pitch
        sources = np.zeros_like(power)
        for columns, rows in mirror.lattice(u[-1] + shape.reach, u[-1] + shape.reach):
            for column, row in ((c, r) for c in columns for r in rows if c or r):
                in_x, in_y = (np.abs(u - at) <= min(edge, shape.reach) for at in (column, row))
                if in_x.any() and in_y.any():
                    give_way()
                    x, y = u[in_x] - column, u[in_y] - row
                    radius = np.maximum(np.hypot(x, y[:, None]), 1e-9) / mirror.pitch
                    source = (shape.across_y(y) @ shape.across_x(x).T) ** 2
                    source *= von_karman(radius**2, square.outer_scale)
                    source *= piston_filter(radius, square.diameter)
                    if mirror.circular:
                        source *= radius * mirror.pitch <= 0.5
                    sources[np.ix_(in_y, in_x)] += source
        return np.asarray(sources * (shape.across_y(u) @ shape.across_x(u).T / power) ** 2)


def print_through_of(loop: HighOrderLoop, fineness: float = 1) -> PrintThrough | None:
    """Its grid ignores the controller, so that a change there finds it cached."""
    if not loop.controller.corrects or (shape := loop.mirror.printed_shape) is None:
        return None
    axis = frequency_axis(loop.sensor, loop.mirror, loop.diameter, fineness)
    return PrintThrough(square_of(loop), shape, axis)
