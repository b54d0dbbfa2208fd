"""Catalogues as archives save them, and places on the sky as people type them."""

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import SkyCoord
from astropy.table import MaskedColumn, Table

from aosynth import DesignError
from aosynth.inputs.tables.sky_places import place_of
from aosynth.inputs.tables.star_catalogue import read_catalogue

NAMES = [3017364028971010432, 3017364028971010433, 3017364028971010435]
VIZIER = """#
#   VizieR Astronomical Server
#Column	RAJ2000	(A12)	Right ascension
_r;RAJ2000;DEJ2000;Source;Gmag;BP-RP
arcsec;"h:m:s";"d:m:s"; ;mag;mag
------;-----------;-----------;-------------------;-------;-----
 1.000;05 35 16.80;-00 30 00.0;3017364028971010432;12.5000; 1.10
 2.000;05 35 19.20;+00 15 00.0;3017364028971010433;14.0000;

"""


@pytest.mark.parametrize(
    "kind", ["ascii.csv", "ascii.tab", "ascii.ecsv", "ascii.ipac", "votable", "fits", "memory"]
)
def test_every_format_gives_the_same_stars(tmp_path, kind):
    source = table = Table(
        {
            "source_id": NAMES,
            "ra_error": [0.1, 0.2, 0.3],
            "ra": MaskedColumn([83.82, 83.83, 0], mask=[0, 0, 1], unit="deg"),
            "dec": [-0.5, 0.25, 1] * units.deg,
            "phot_g_mean_mag": MaskedColumn([12.5, 0, 9], mask=[0, 1, 0]),
        }
    )
    if kind != "memory":
        table.write(source := tmp_path / "stars.dat", format=kind)
    found = read_catalogue(source)
    assert [found.name_of(at) for at in range(2)] == [*map(str, NAMES[:2])]
    assert found.skipped == 1
    np.testing.assert_allclose(
        [found.columns[role] for role in ("ra", "dec", "G")],
        [[83.82, 83.83], [-0.5, 0.25], [12.5, np.nan]],
    )


def test_viziers_own_layout(tmp_path):
    (path := tmp_path / "asu.tsv").write_text(VIZIER)
    found = read_catalogue(path)
    assert found.name_of(1) == str(NAMES[1])
    np.testing.assert_allclose(
        [found.columns[role] for role in ("ra", "dec", "G", "BP-RP")],
        [[83.82, 83.83], [-0.5, 0.25], [12.5, 14], [1.1, np.nan]],
    )


@pytest.mark.parametrize(
    ("heading", "degrees"), [("ra", 5.5), ("RA [h]", 82.5), ("ra_hours", 82.5)]
)
def test_a_decimal_ascension_is_degrees_unless_it_says_hours(heading, degrees):
    assert read_catalogue({heading: [5.5], "dec": [1]}).columns["ra"] == [degrees]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,Vmag\n1,2,3\n", "no coordinates"),
        ("ra,dec,Vmag\n", "no rows"),
        ("ra,dec,Vmag\n,,3\n1,,4\n", "every row has a gap"),
        ("ra,dec,Vmag\n1,2,3\n1,95,3\n", "Line 3: .95. under .dec. is not on the sky"),
        ("ra,dec,Vmag\n1,2,3\n1,2,dim\n", "Line 3: .dim. under .Vmag. is not a number"),
        ("ra [arcmin],dec\n1,2\n", "not degrees, hours or radians"),
    ],
)
def test_a_bad_catalogue_names_the_cause(tmp_path, text, message):
    (path := tmp_path / "stars.csv").write_text(text)
    with pytest.raises(DesignError, match=message):
        read_catalogue(path)


@pytest.mark.parametrize(
    "target",
    [
        "05:35:16.8 -00:30:00",
        "05 35 16.8 −00 30 00",
        "5h35m16.8s -0d30m",
        "83.82 -0.5",
        "83.82, -0.5",
        "83,82; -0,5",
        "5.588h -0.5",
        (83.82, -0.5),
        SkyCoord(83.82, -0.5, unit="deg").galactic,
    ],
)
def test_a_target_in_any_usual_form(target):
    assert place_of(target) == pytest.approx((83.82, -0.5))


@pytest.mark.parametrize("target", ["", "M42", "83.8", "83.8 95", "25:00:00 10:00:00", "nan 3"])
def test_what_is_no_place_is_refused(target):
    with pytest.raises(DesignError, match="no place on the sky"):
        place_of(target)
