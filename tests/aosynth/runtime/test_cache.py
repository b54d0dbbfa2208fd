import numpy as np
import pytest

from aosynth.runtime import cache


@pytest.fixture
def array_of(monkeypatch):
    """A cached function that returns so many MiB, without using them, in an empty store."""
    monkeypatch.setattr(cache, "store", type(cache.store)())
    return cache.cached(lambda mib, _name: np.broadcast_to(np.uint8(0), mib * 2**20))


@pytest.mark.parametrize(("mib", "kept"), [(0, 512), (2, 80), (30, 12), (100, 5), (200, 0)])
def test_the_store_is_bounded_and_keeps_the_newest(array_of, mib, kept):
    made = [array_of(mib, name) for name in range(600)]
    assert cache.store.bytes == kept * mib * 2**20
    still_there = [array_of(mib, name) is made[name] for name in reversed(range(600))]
    assert still_there == [True] * kept + [False] * (600 - kept)


def test_the_store_shrinks_again_after_a_large_design(array_of):
    for name in range(10):
        array_of(40, name)
    for name in range(600):
        array_of(1, name)
    assert cache.store.bytes == cache.USUAL_BYTES
