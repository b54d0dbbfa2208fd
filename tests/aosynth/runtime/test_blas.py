import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import aosynth
from aosynth import studies
from aosynth.runtime import pausing


def threads():
    """Of NumPy's BLAS, which does all the model's products."""
    found = [library for library in threadpool_info() if library["user_api"] == "blas"]
    return min(library["num_threads"] for library in found)


@pytest.mark.parametrize(
    "job",
    [
        lambda design: aosynth.evaluate(design).summary(),
        lambda design: aosynth.evaluate(design).psf,
        lambda design: aosynth.evaluate(design).encircled_energy(50),
        lambda design: aosynth.optimize(design, over="gain"),
        studies.sensitivities,
    ],
)
def test_the_model_uses_one_thread_and_leaves_the_callers_setting(paper, job):
    inside = []
    token = pausing.hook.set(lambda: len(inside) < 20 and inside.append(threads()))
    with threadpool_limits(2, "blas"):
        job(paper)
        pausing.hook.reset(token)
        assert (set(inside), threads()) == ({1}, 2)
        with pytest.raises(aosynth.DesignError):
            aosynth.evaluate(paper.with_values({"loop.gain": 9}))
        aosynth.sweep(paper, {"loop.gain": [0.1, 0.2, 0.3]})
        assert threads() == 2
