import json
import re

import numpy as np
import pytest

import aosynth
from aogui.cli import main
from aogui.state.jobs.sky_coverage import coverage
from aosynth.inputs.links import resolve
from aosynth.studies import sky_coverage
from aosynth.studies.magnitudes import derived_magnitude
from support import DATA, lasers

IMPORT = DATA / "faults" / "lasers.ini"
ASSUMED = "assumes a throughput of 0.3 from 1.504 to 1.796 µm, as wide as the H band"
LASER = {"tip_tilt.noise_mas": "auto", "science.wavelength_um": 2.2}
NATURAL = {"guide_star.kind": "natural", "wfs.nea_arcsec": "auto", "science.wavelength_um": 2.2}


def magnitudes(design):
    (note,) = derived_magnitude(design).notes
    return [float(each) for each in re.search(r"= ([\d., ]+)\. ", note)[1].split(",")]


def test_an_imports_magnitude_is_that_of_its_flux():
    # Vega gives 93.3 photons per cm², second and Å in H; the pupil is 50.3 m², and the band 2920 Å.
    expected = 93.3 * 50.3e4 * 2920 * 0.3 / (100 * 500)
    (found,) = magnitudes(aosynth.load(IMPORT))
    assert 10 ** (0.4 * found) == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("kind", ["shack-hartmann", "pyramid"])
def test_a_guide_stars_flux_gives_back_its_magnitude(kind):
    design = lasers(NATURAL, {"wfs.kind": kind, "guide_star.magnitude": 13.4})
    flux = aosynth.evaluate(design).electrons * 1000 / design.loop.integration_ms
    given = design.with_values({"wfs.electrons_per_s": flux, "guide_star.magnitude": 5})
    assert magnitudes(given) == [13.4]


def test_each_tip_tilt_star_has_its_own():
    stars = {"tip_tilt.positions_arcsec": [[0, 5], [5, 0]], "tip_tilt.electrons_per_s": [1e5, 1e3]}
    bright, faint = magnitudes(lasers(LASER, stars))
    assert faint - bright == pytest.approx(5)


@pytest.mark.parametrize(("system", "table"), [(LASER, "tip_tilt"), (NATURAL, "wfs")])
def test_a_given_passband_and_throughput_are_kept(system, table):
    design = lasers(system, {f"{table}.throughput": 0.1})
    options = {"strehls": [0.6], "optimize": False, "patrol_arcsec": 20}
    with pytest.warns(UserWarning, match="assumes a throughput of 0.1 "):
        found = sky_coverage(design.with_values({f"{table}.electrons_per_s": 1e4}), **options)
    assert 0 < found < 1 and found == sky_coverage(design, **options)


def test_an_import_has_the_coverage_of_the_sensor_that_the_note_names():
    alone = {"tip_tilt.positions_arcsec": [[0, 0]]}
    design = aosynth.load(IMPORT)
    flux = np.ravel(design.tip_tilt.electrons_per_s)[0]
    design = design.with_values(alone | {"tip_tilt.electrons_per_s": flux})
    with pytest.warns(UserWarning, match="coverage") as caught:
        found = sky_coverage(design, [0.7], optimize=False)
    assert ASSUMED in str(caught[0].message)
    named = {"electrons_per_s": "auto", "band": "H", "band_um": [1.504, 1.796]}
    design = design.with_values({f"tip_tilt.{key}": value for key, value in named.items()})
    assert 0 < found < 1 and found == sky_coverage(design, [0.7], optimize=False)


def test_the_note_reaches_the_command(capsys):
    main(["coverage", str(IMPORT), "--strehl", "0.7", "--no-optimize", "--json"])
    assert ASSUMED in " ".join(json.loads(capsys.readouterr().out)["warnings"])


def test_the_note_reaches_the_window():
    pieces = []
    coverage(pieces.append, resolve(aosynth.load(IMPORT)), (60, 90, (30,)), False, ())
    assert ASSUMED in pieces[-1].message
