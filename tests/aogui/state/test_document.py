import gc
import weakref

import pytest

from aogui.state.document import Document


@pytest.fixture
def document(qapp, paper):
    return Document(paper)


def move_through(document, *gains):
    for gain in gains:
        document.edit({"loop.gain": gain})


def test_a_drag_keeps_none_of_the_designs_on_its_way(document):
    document.begin_drag()
    passed = []
    for gain in (0.1, 0.2, 0.3, 0.4):
        move_through(document, gain)
        passed.append(weakref.ref(document.design))
    document.end_drag()
    gc.collect()
    assert [design() is not None for design in passed] == [False, False, False, True]
    assert document.history.count() == 1


def test_a_drag_that_ends_where_it_began_is_no_step(document, paper):
    document.begin_drag()
    move_through(document, 0.1, 0.2, paper.loop.gain)
    document.end_drag()
    assert (document.design, document.history.count(), document.modified) == (paper, 0, False)


def test_a_save_during_a_drag_does_not_hide_the_rest_of_it(document):
    document.begin_drag()
    move_through(document, 0.1, 0.2)
    document.history.setClean()
    move_through(document, 0.3, 0.4)
    document.end_drag()
    assert document.modified
    document.history.undo()
    assert (document.design.loop.gain, document.modified) == (0.2, False)


def test_an_undo_during_a_drag_starts_a_new_step(document, paper):
    document.begin_drag()
    move_through(document, 0.1, 0.2)
    document.history.undo()
    move_through(document, 0.3, 0.4)
    document.end_drag()
    assert (document.design.loop.gain, document.history.count()) == (0.4, 1)
    document.history.undo()
    assert document.design == paper
