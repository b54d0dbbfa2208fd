"""No cache's key misses an input: after any change, a warm result is the cold one."""

import contextlib
import functools
import gc

import numpy as np
import pytest
from astropy.io import fits

import aosynth
from aosynth import DesignError
from aosynth.design.design import SPECS
from aosynth.design.keys import why_idle
from aosynth.design.schema.fields import Choice, Items, Number, Switch
from aosynth.runtime import cache
from support import MMSE, THREE_STARS, lasers, mirrors, ring

SMALL = {
    "telescope.diameter_m": 4,
    "wfs.nea_arcsec": "auto",
    "wfs.sky_mag_arcsec2": 17,
    "science.offset_arcsec": 4,
    "science.dispersion": "auto",
    "science.pixels": 24,
    "tip_tilt.noise_mas": "auto",
    "extra.rms_nm": 40,
    "allocations.rms_nm": [20],
}
STAR = {"guide_star.kind": "natural"}
CHROMATIC = {"model.scintillation": True, "model.refraction": True, "telescope.zenith_deg": 30}
ERRORS = {
    "telescope.spiders": 3,
    "telescope.spider_width_m": 0.05,
    "telescope.segment_size_m": 1,
    "static.zernike_nm": [0, 0, 0, 30],
    "static.segment_piston_nm": 20,
    "extra.jitter_mas": 4,
    "extra.jitter_across_mas": 2,
    "vibration.frequencies_hz": [30],
    "vibration.rms_mas": [5],
    "vibration.angles_deg": [20],
    "vibration.shake_mas": 15,
}
# Each has its own path through the model. The last two are there for keys that the others lack.
SYSTEMS = {
    "one star": STAR
    | CHROMATIC
    | {"wfs.centroid": "weighted-cog", "loop.controller": "predictive"},
    "the paper's ring": STAR | ring(3, 10) | {"model.fidelity": "paper"},
    "pyramid": STAR
    | {"wfs.kind": "pyramid", "wfs.optical_gain": "auto", "loop.controller": "modal"},
    "one laser": {"tip_tilt.magnitudes": [13], "tip_tilt.controller": "predictive"},
    "unequal stars": STAR | MMSE | ring(2, 10) | {"guide_star.magnitudes": [10, 13]},
    "two mirrors": ring(3, 12) | mirrors([6000]) | THREE_STARS | {"tip_tilt.centroid": "cog"},
}
RARE = {"errors": STAR | ERRORS, "files": STAR | {"dm.influence": "file"}}
NO_PHYSICS = ("requirements.", "camera.", "allocations.names", "guide_star.return_per_w")
# What a guess from the field alone would not give.
CHOSEN = {
    "guide_star.ring_count": 4,
    "guide_star.magnitudes": [9],
    "guide_star.returns_per_m2_s": [1e5, 1e6, 1e7],
    "model.terms": ["aliasing", "noise", "aniso_servo"],
    "wfs.pitch_m": 0.4,
    "wfs.sky_e_per_s": 5000,
    "science.pixels": 20,
    "science.bandwidth_um": 0.02,
    "telescope.segment_gap_m": 0.03,
    "extra.lowest_per_m": 0.4,
    "extra.highest_per_m": 2,
    "dm.influence_per_pitch": 1.1,
    "atmosphere.profile_columns": ["height", "strength", "skip", "skip"],
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Two of each kind of linked file."""
    folder, x = tmp_path_factory.mktemp("linked"), np.linspace(-1.2, 1.2, 48)
    found, radius = {}, np.hypot(x, x[:, None])
    for size in (1, 2):
        contents = {
            "telescope.pupil_file": 1.0 * ((radius < 1) & (radius > 0.15 * size)),
            "static.map_file": 20 * size * (radius < 1) * (1 + x**3),
            "atmosphere.profile_file": f"height,weight,speed,dir\n0,3,8,0\n{size}50,1,20,45\n",
            "dm.influence_file": "".join(
                f"{r / 4},{(size / 5) ** (r / 4) ** 2}\n" for r in range(16)
            ),
            "vibration.psd_file": f"Hz,mas2/Hz\n10,1\n20,{size}\n30,1\n",
        }
        for key, content in contents.items():
            path = folder / f"{key}-{size}.{'csv' if isinstance(content, str) else 'fits'}"
            path.write_text(content) if isinstance(content, str) else fits.writeto(path, content)
            found.setdefault(key, []).append(path)
    return found


def other_values(spec, value):
    if isinstance(spec, Switch):
        return [not value]
    if isinstance(spec, Choice):
        return [option for option in spec.options if option != value][:3]
    if isinstance(spec, Items):
        return [[*value[:-1], new] for new in other_values(spec.item, value[-1])] if value else []
    if isinstance(spec, Number) and spec.whole:
        return [value + 1]
    if isinstance(spec, Number):
        low, high = spec.span
        return [low + 0.15 * (high - low) if value in ("auto", 0) else 1.13 * value]
    return []


def changes(design, key, files):
    """The valid designs that differ from this one in a key."""
    if key in files:
        values = files[key][1:]
    else:
        values = [CHOSEN[key]] if key in CHOSEN else other_values(SPECS[key], design.value(key))
    for value in values:
        with contextlib.suppress(DesignError):
            yield aosynth.evaluate(design.with_values({key: value})).design


def numbers(design):
    found = aosynth.evaluate(design)
    return found.summary(), found.psf.tobytes()


@pytest.fixture
def forget(monkeypatch):
    """Empties every cache of the model, but for the Gauss nodes, which depend on one count."""
    remembering = [
        each
        for each in gc.get_objects()
        if isinstance(each, type(functools.cache(print)))
        and each.__module__.startswith("aosynth")
        and each.__name__ not in ("gauss_legendre", "_helpers", "specs_of")
    ]

    def forget():
        monkeypatch.setattr(cache, "store", type(cache.store)())
        for each in remembering:
            each.cache_clear()

    return forget


def test_every_key_in_turn(files, forget):
    every, tried = {key for key in SPECS if "." in key and not key.startswith(NO_PHYSICS)}, set()
    linked = {key: paths[0] for key, paths in files.items()}
    for name, values in (SYSTEMS | RARE).items():
        design = lasers(SMALL, values, linked if name == "files" else {})
        keys = every - {*ERRORS, *files} if name in SYSTEMS else every - tried
        forget()
        cold = numbers(design)
        for key in sorted(key for key in keys if not why_idle(design, key)):
            for changed in changes(design, key, files):
                forget()
                numbers(changed)
                assert numbers(design) == cold, f"{key}, for {name}"
                tried.add(key)
    assert every - tried == set()
