"""The units of a static map, and of the radii of an influence function."""

import numpy as np
import pytest
from astropy.io import fits

from aosynth import DesignError
from aosynth.inputs.images.pupil_maps import read_path_map
from aosynth.inputs.tables.radial_profile import radial_profile

RADII = np.arange(8) / 4
HEIGHTS = 0.2 ** (RADII**2)


def path_map(folder, cards):
    fits.writeto(folder / "map.fits", np.full((8, 8), 5.0), fits.Header(cards))
    return read_path_map(folder / "map.fits")


@pytest.mark.parametrize(
    ("cards", "metres"),
    [
        *(({"BUNIT": unit}, 1e-9) for unit in ("", "NM", "nm rms", "nm OPD", "10**-9 m")),
        *(({"BUNIT": unit}, 1e-6) for unit in ("um", "Microns", "micro-metres")),
        *(({"BUNIT": unit}, 1e-10) for unit in ("Angstrom", "AA", "0.1 nm")),
        ({"BUNIT": "um", "UNITS": "micron"}, 1e-6),
        ({"COMMENT": "OPD in microns"}, 1e-6),
        ({"COMMENT": "Wavelength in microns, for the 8 m telescope"}, 1e-9),
    ],
)
def test_a_maps_unit(tmp_path, cards, metres):
    np.testing.assert_allclose(path_map(tmp_path, cards), 5 * metres)


@pytest.mark.parametrize(
    ("cards", "message"),
    [
        *(({"BUNIT": unit}, unit) for unit in ("rad", "waves", "nm surface", "nm/s", "fringes")),
        ({"BUNIT": "nm", "UNITS": "um"}, "disagree"),
        ({"COMMENT": "Phase in radians"}, "radians"),
    ],
)
def test_a_map_in_another_unit_is_refused(tmp_path, cards, message):
    with pytest.raises(DesignError, match=message):
        path_map(tmp_path, cards)


def table(head, *columns):
    return head + "\n".join(",".join(map(str, row)) for row in zip(*columns, strict=True))


@pytest.mark.parametrize(
    "head",
    ["r [mm],z\n", "r_px,z\n", "r,z\nmm,nm\n", "# radius in mm\nr,z\n", "# r (µm)\n", "mm,nm\n"],
)
def test_radii_in_a_length_need_the_pitch(head):
    text = table(head, 7 * RADII, HEIGHTS)
    with pytest.raises(DesignError, match="influence_per_pitch"):
        radial_profile(text, None)
    np.testing.assert_allclose(radial_profile(text, 7), [RADII, HEIGHTS])


@pytest.mark.parametrize(
    ("head", "columns"),
    [
        ("# Surface in nm, actuator pitch 7 mm\nr,z\n", (RADII, HEIGHTS)),
        ("# pitch in mm\nr [actuator spacings],z\n", (RADII, HEIGHTS)),
        ("r/pitch,z [um]\n", (RADII, HEIGHTS)),
        ("radius [% of pitch],z\n", (100 * RADII, HEIGHTS)),
        ("radius,height error,height\n", (RADII, RADII, HEIGHTS)),
        ("", ([""] * 8, RADII, [""] * 8, HEIGHTS)),
    ],
)
def test_radii_in_pitches(head, columns):
    np.testing.assert_allclose(radial_profile(table(head, *columns), None), [RADII, HEIGHTS])


@pytest.mark.parametrize(
    ("head", "pitch", "message"),
    [
        ("r [deg],z\n", 7, "deg"),
        ("r [cubits],z\n", None, "cubits"),
        ("r [pitches],z\n", 7, "in pitches, but"),
        ("r,z [dB]\n", None, "logarithm"),
        ("r,sigma\n", None, "of data"),
    ],
)
def test_a_radial_profile_that_could_mislead_is_refused(head, pitch, message):
    with pytest.raises(DesignError, match=message):
        radial_profile(table(head, RADII, HEIGHTS), pitch)
