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
