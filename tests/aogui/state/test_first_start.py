"""The first start after `pip install`, when kernels are still to be compiled."""

import threading

from aogui.shell.notices import COMPILING
from aogui.state.idle_compiler import IdleCompiler
from aogui.state.jobs import answers
from aosynth.runtime import jit, kernel_store


def test_sketches_are_drawn_while_a_kernel_compiles(app, qtbot, monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    compiled, answer = threading.Event(), answers.answer

    def slow_answer(*arguments):
        jit.kernel(lambda: 1)()
        compiled.wait(60)
        answer(*arguments)

    monkeypatch.setattr(answers, "answer", slow_answer)
    try:
        app.window.files.open("multi-conjugate-8m")
        app.window.show_view("asterism")
        qtbot.waitUntil(lambda: app.live.compiling and app.live.stale, timeout=60_000)
        sky = app.view("sky")
        assert not sky.dimmed and sorted(len(each.x) for each in sky.figure.series)[1:3] == [3, 8]
        assert app.view("psf").dimmed and app.window.notices.text.text() == COMPILING
        app.document.edit({"guide_star.ring_count": 4})
        assert sky.dimmed
    finally:
        compiled.set()
    assert app.settle().design.guide_star.ring_count == 4
    assert not (sky.dimmed or app.view("psf").dimmed or app.live.compiling)


def test_the_rest_is_compiled_only_after_something_was_missing(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    compiler = IdleCompiler()
    compiler.start()
    assert compiler.process is None
    kernel_store.save("a.kernel", b"recipe", b"code")
    compiler.start()
    assert compiler.process.poll() is None
    compiler.stop()
    assert compiler.process.poll() is not None and kernel_store.is_unfinished()
    kernel_store.mark_finished()
    assert not kernel_store.is_unfinished()
