import os
import pickle

import pytest

import aosynth
from aosynth.inputs.links import resolve
from support import design, one_layer, result

SITE = "height_m,weight,speed,direction\n{},1,10,0\n"


@pytest.fixture
def site(tmp_path):
    (path := tmp_path / "site.csv").write_text(SITE.format(1000))
    return path


@pytest.fixture
def linked(site):
    return design({"atmosphere.profile_file": site})


def test_a_result_keeps_to_the_file_as_it_was(site, linked):
    found = aosynth.evaluate(linked)
    site.unlink()
    assert found.summary()["strehl"] == result(one_layer(1000)).strehl


def test_a_change_is_seen_even_if_size_and_time_stay(site, linked):
    before, status = resolve(linked), site.stat()
    site.write_text(SITE.format(9000))
    os.utime(site, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert aosynth.evaluate(linked).strehl == result(one_layer(9000)).strehl
    assert resolve(linked).signature != before.signature


def test_the_stamp_is_of_the_contents(site, linked):
    before = resolve(linked)
    site.write_text(SITE.format(1000))
    assert resolve(linked) == before


def test_another_process_refuses_a_file_that_has_changed(site, linked):
    sent = pickle.dumps(resolve(linked))
    assert pickle.loads(sent) == resolve(linked)
    site.write_text(SITE.format(9000))
    with pytest.raises(aosynth.DesignError, match="has changed since"):
        _ = pickle.loads(sent).linked
