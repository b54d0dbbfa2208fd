"""The finite-pupil solver's hardware: a sampled pupil, lenslets, and deformable mirrors."""

import math

import numpy as np

from .frozen_flow import ARCSEC, Signal

AXIS = np.zeros(2)


def _centres(count, width):
    return (np.arange(count) - (count - 1) / 2) * width / count


def _annulus(telescope, places):
    radius = np.hypot(places, places[:, None]) / (telescope.diameter_m / 2)
    return (radius <= 1) & (radius >= telescope.obscuration)


class Pupil:
    """The points of a square grid that lie in the annulus."""

    def __init__(self, telescope, points_across):
        self.places = _centres(points_across, telescope.diameter_m)
        self.mask = _annulus(telescope, self.places)
        self.y, self.x = (self.places[index] for index in np.nonzero(self.mask))
        self.planes = np.column_stack([self.x, self.y])  # The path of a unit tip, and of a tilt.
        self.tilt_of = np.linalg.pinv(self.planes)  # The angles of the plane that fits best.

    def wavefront(self, direction):
        return Signal(self.places, self.mask, direction)

    def tilt_signals(self, directions, loop):
        """The tip, then the tilt, of each star's whole wavefront."""

        def plane_fit(axis):
            weights = np.zeros(self.mask.shape)
            weights[self.mask] = self.tilt_of[axis]

            def transform(fx, fy):
                in_y, in_x = (np.exp(2j * math.pi * np.outer(f, self.places)) for f in (fy, fx))
                return in_y @ weights @ in_x.T

            return transform

        fits, centre, one = [plane_fit(0), plane_fit(1)], np.zeros(1), np.ones((1, 1), bool)
        return [Signal(centre, one, star, fit, loop=loop) for star in directions for fit in fits]


class Lenslets:
    """A Shack–Hartmann. A lenslet that is at least half lit reads the mean slope of its square."""

    def __init__(self, design):
        diameter, self.pitch = design.telescope.diameter_m, design.wfs.pitch_m
        self.across = round(diameter / self.pitch)
        if not math.isclose(self.across * self.pitch, diameter):
            raise ValueError("The solver needs a whole number of lenslets across the pupil.")
        self.places = _centres(self.across, diameter)
        fine = _annulus(design.telescope, _centres(32 * self.across, diameter))
        self.mask = fine.reshape(self.across, 32, self.across, 32).mean(axis=(1, 3)) >= 0.5
        self.count = np.count_nonzero(self.mask)

    def slope_signals(self, directions, source_height, loop=None):
        """All the x slopes, then all the y slopes, of each star."""

        def mean_over_square(fx, fy):
            return np.outer(np.sinc(self.pitch * fy), np.sinc(self.pitch * fx))

        def x_slope(fx, fy):
            return 2j * math.pi * fx * mean_over_square(fx, fy)

        def y_slope(fx, fy):
            return 2j * math.pi * fy[:, None] * mean_over_square(fx, fy)

        return [
            Signal(self.places, self.mask, star, slope, source_height, loop)
            for star in directions
            for slope in (x_slope, y_slope)
        ]

    def interaction_matrix(self, mirror):
        """The slopes that each actuator of a mirror in the pupil gives."""
        nodes, weights = np.polynomial.legendre.leggauss(8)
        points = self.places + self.pitch / 2 * nodes[:, None]
        means = np.tensordot(weights / 2, mirror.profiles(points), 1)
        low, high = (mirror.profiles(self.places + side * self.pitch / 2) for side in (-1, 1))
        slopes = (high - low) / self.pitch
        return np.vstack(
            [mirror.product(self.mask, means, slopes), mirror.product(self.mask, slopes, means)]
        )


class Mirror:
    """Gaussian influence functions, at the true entries of `mask` on a square lattice."""

    def __init__(self, places, mask, coupling, height=0.0):
        self.places, self.mask, self.coupling, self.height = places, mask, coupling, height

    @classmethod
    def fried(cls, lenslets, coupling):
        """An actuator at each corner of each lenslet in use."""
        used = np.pad(lenslets.mask, 1)
        corners = used[1:, 1:] | used[1:, :-1] | used[:-1, 1:] | used[:-1, :-1]
        across = lenslets.across + 1
        return cls(_centres(across, across * lenslets.pitch), corners, coupling)

    @classmethod
    def covering(cls, diameter, directions, pitch, coupling, height):
        """Every actuator within a pitch of any of these directions' footprints."""
        footprints, reach = height * np.array(directions), diameter / 2 + pitch
        # This parity puts a mirror in the pupil on the lenslets' corners.
        across = round(diameter / pitch) + 3 + 2 * math.ceil(np.abs(footprints).max() / pitch)
        places = _centres(across, across * pitch)
        covered = [np.hypot(places - x, places[:, None] - y) < reach for x, y in footprints]
        return cls(places, np.any(covered, axis=0), coupling, height)

    def profiles(self, points):
        """A Gaussian is one profile along x times one along y. The last index is the actuator."""
        pitch = self.places[1] - self.places[0]
        return self.coupling ** (((points[..., None] - self.places) / pitch) ** 2)

    def product(self, mask, along_y, along_x):
        (y, x), (actuator_y, actuator_x) = np.nonzero(mask), np.nonzero(self.mask)
        return along_y[:, actuator_y][y] * along_x[:, actuator_x][x]

    def influence_matrix(self, pupil, direction):
        x, y = (pupil.places + self.height * angle for angle in direction)
        return self.product(pupil.mask, self.profiles(y), self.profiles(x))


def towards(radius_arcsec, angle):
    return radius_arcsec * ARCSEC * np.array([math.cos(angle), math.sin(angle)])


def ring(count, radius_arcsec):
    return [towards(radius_arcsec, 2 * math.pi * k / count) for k in range(count)]
