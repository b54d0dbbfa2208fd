"""Work that is shared with a helper."""

import threading

import pytest

from aosynth.runtime import pausing, threads

pytestmark = pytest.mark.skipif(threads.cores() < 2, reason="There are no helpers on one core.")


def test_a_helper_stops_when_its_caller_is_cancelled():
    started = threading.Event()

    def endless():
        started.set()
        while True:
            pausing.give_way()

    def cancel_once_started():
        if started.is_set():
            raise KeyboardInterrupt

    token = pausing.hook.set(cancel_once_started)
    try:
        with pytest.raises(KeyboardInterrupt):
            threads.beside(started.wait, endless)
    finally:
        pausing.hook.reset(token)
    assert threads.beside(lambda: 1, lambda: 2) == 2


def test_a_helpers_error_reaches_the_caller():
    started = threading.Event()
    with pytest.raises(ZeroDivisionError):
        threads.beside(started.wait, lambda: started.set() or 1 / 0)


@pytest.mark.parametrize("count", [1, 2, 7, 500])
@pytest.mark.parametrize("nanoseconds_each", [1, 1e6, 1e9])
def test_portions_hold_each_item_once_and_in_order(count, nanoseconds_each):
    parts = list(threads.shared_portions(range(count).__getitem__, count, nanoseconds_each))
    assert all(parts) and [item for part in parts for item in part] == list(range(count))
