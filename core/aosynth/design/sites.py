"""Published profiles of turbulence, for a few sites."""

from typing import NamedTuple


class Site(NamedTuple):
    name: str
    description: str
    seeing_arcsec: float
    outer_scale_m: float
    heights_m: tuple[float, ...]
    weights: tuple[float, ...]
    wind_speeds_m_s: tuple[float, ...]
    wind_directions_deg: tuple[float, ...]

    @property
    def values(self) -> dict[str, object]:
        """What to change in a design to move it here."""
        own = {f"atmosphere.{name}": getattr(self, name) for name in self._fields[2:]}
        return own | {"atmosphere.profile_file": ""}


# fmt: off
_ELT_HEIGHTS = (
    30, 90, 150, 200, 245, 300, 390, 600, 1130, 1880, 2630, 3500, 4500, 5500, 6500, 7500, 8500,
    9500, 10500, 11500, 12500, 13500, 14500, 15500, 16500, 17500, 18500, 19500, 20500, 21500,
    22500, 23500, 24500, 25500, 26500,
)
_ELT_SPEEDS = (
    5.786, 5.786, 5.3652, 5.786, 5.8912, 5.9964, 6.1016, 6.312, 6.838, 7.364, 7.89, 8.942,
    9.994, 12.098, 18.41, 24.196, 27.352, 30.508, 33.664, 28.404, 23.144, 15.254, 9.994, 6.6276,
    5.786, 6.312, 6.838, 7.364, 7.89, 8.416, 8.942, 9.468, 9.994, 10.52, 10.52,
)
_ELT_DIRECTIONS = (
    0, 137, -86, 51, -172, -35, 102, -121, 16, 153, -70, 67, -156, -19, 118, -105, 32, 169, -54,
    83, -140, -3, 134, -89, 48, -175, -38, 99, -124, 13, 150, -73, 64, -159, -22,
)
SITES = {
    "elt-median": Site(
        "ESO ELT, 35 layers, median",
        "ESO's profile for the ELT, as arte (INAF-Arcetri) quotes it; r0 = 0.157 m. The source "
        "gives no wind directions: ours turn by 137° from layer to layer.",
        0.6438, 25,
        _ELT_HEIGHTS,
        (24.2, 12, 9.68, 5.9, 4.73, 4.73, 4.73, 4.73, 3.99, 3.24, 1.62, 2.6, 1.56, 1.04, 1, 1.2,
         0.4, 1.4, 1.3, 0.7, 1.6, 2.59, 1.9, 0.99, 0.62, 0.4, 0.25, 0.22, 0.19, 0.14, 0.11, 0.06,
         0.09, 0.05, 0.04),
        _ELT_SPEEDS, _ELT_DIRECTIONS,
    ),
    "elt-q1": Site(
        "ESO ELT, 35 layers, Q1",
        "ESO's profile for the ELT, as arte (INAF-Arcetri) quotes it; r0 = 0.234 m, with the "
        "median's wind speeds. The source gives no wind directions: ours turn by 137° from layer "
        "to layer.",
        0.4319, 25,
        _ELT_HEIGHTS,
        (22.6, 11.2, 10.1, 6.4, 4.15, 4.15, 4.15, 4.15, 3.1, 2.26, 1.13, 2.21, 1.33, 0.88, 1.47,
         1.77, 0.59, 2.06, 1.92, 1.03, 2.3, 3.75, 2.76, 1.43, 0.89, 0.58, 0.36, 0.31, 0.27, 0.2,
         0.16, 0.09, 0.12, 0.07, 0.06),
        _ELT_SPEEDS, _ELT_DIRECTIONS,
    ),
    "elt-q2": Site(
        "ESO ELT, 35 layers, Q2",
        "ESO's profile for the ELT, as arte (INAF-Arcetri) quotes it; r0 = 0.178 m, with the "
        "median's wind speeds. The source gives no wind directions: ours turn by 137° from layer "
        "to layer.",
        0.5678, 25,
        _ELT_HEIGHTS,
        (25.1, 11.6, 9.57, 5.84, 3.7, 3.7, 3.7, 3.7, 3.25, 3.47, 1.74, 3, 1.8, 1.2, 1.3, 1.56,
         0.52, 1.82, 1.7, 0.91, 1.87, 3.03, 2.23, 1.15, 0.72, 0.47, 0.3, 0.25, 0.22, 0.16, 0.13,
         0.07, 0.11, 0.06, 0.05),
        _ELT_SPEEDS, _ELT_DIRECTIONS,
    ),
    "elt-q3": Site(
        "ESO ELT, 35 layers, Q3",
        "ESO's profile for the ELT, as arte (INAF-Arcetri) quotes it; r0 = 0.139 m, with the "
        "median's wind speeds. The source gives no wind directions: ours turn by 137° from layer "
        "to layer.",
        0.7271, 25,
        _ELT_HEIGHTS,
        (25.5, 11.9, 9.32, 5.57, 4.5, 4.5, 4.5, 4.5, 4.19, 4.04, 2.02, 3.04, 1.82, 1.21, 0.86,
         1.03, 0.34, 1.2, 1.11, 0.6, 1.43, 2.31, 1.7, 0.88, 0.55, 0.36, 0.22, 0.19, 0.17, 0.12,
         0.1, 0.06, 0.08, 0.04, 0.04),
        _ELT_SPEEDS, _ELT_DIRECTIONS,
    ),
    "elt-q4": Site(
        "ESO ELT, 35 layers, Q4",
        "ESO's profile for the ELT, as arte (INAF-Arcetri) quotes it; r0 = 0.097 m, with the "
        "median's wind speeds. The source gives no wind directions: ours turn by 137° from layer "
        "to layer.",
        1.042, 25,
        _ELT_HEIGHTS,
        (23.6, 13.1, 9.81, 5.77, 6.58, 6.58, 6.58, 6.58, 5.4, 3.2, 1.6, 2.18, 1.31, 0.87, 0.37,
         0.45, 0.15, 0.52, 0.49, 0.26, 0.8, 1.29, 0.95, 0.49, 0.31, 0.2, 0.12, 0.1, 0.09, 0.07,
         0.06, 0.03, 0.05, 0.02, 0.02),
        _ELT_SPEEDS, _ELT_DIRECTIONS,
    ),
    "las-campanas": Site(
        "Las Campanas",
        "Males et al. 2018 (JATIS 4, 019001), as HCIPy quotes it; r0 = 0.16 m. The source gives "
        "no wind directions: ours turn by 137° from layer to layer.",
        0.6317, 25,
        (250, 500, 1000, 2000, 4000, 8000, 16000),
        (42, 3, 6, 16, 11, 10, 12),
        (10, 10, 20, 20, 25, 30, 25),
        (0, 137, -86, 51, -172, -35, 102),
    ),
    "mauna-kea": Site(
        "Mauna Kea 13N, median",
        "TMT site testing (M. Schoeck), as MAOS quotes it; r0 = 0.186 m. The source gives no wind"
        " directions: ours turn by 137° from layer to layer.",
        0.5434, 30,
        (0, 500, 1000, 2000, 4000, 8000, 16000),
        (45.57, 12.95, 4.42, 5.06, 11.67, 9.26, 11.07),
        (5.6, 5.77, 6.25, 7.57, 13.31, 19.06, 12.14),
        (0, 137, -86, 51, -172, -35, 102),
    ),
    "paranal": Site(
        "Paranal (the paper's)",
        "Table 1 of Jolissaint (2010), after ESO's E-ELT design inputs; its wind directions are "
        "arbitrary.",
        0.65, 25,
        (42, 140, 281, 562, 1125, 2250, 4500, 9000, 18000),
        (53.28, 1.45, 3.5, 9.57, 10.83, 4.37, 6.58, 3.71, 6.71),
        (15, 13, 13, 9, 9, 15, 25, 40, 21),
        (38, 34, 54, 42, 57, 48, -102, -83, -77),
    ),
}
# fmt: on
# Each is a quarter of the time, from the best seeing to the worst.
QUARTILES = {"elt-quartiles": tuple(f"elt-q{quarter}" for quarter in range(1, 5))}
