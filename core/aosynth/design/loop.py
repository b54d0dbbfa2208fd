"""[loop]: the controller, in time."""

from typing import Annotated

from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import Choice, Number
from aosynth.design.schema.section import Section

_INTEGRATING = (when.CLOSED, when.choice_is("loop.controller", "integrator", "modal"))


class LoopTable(Section):
    table = "loop"
    title = "Loop"

    mode: Annotated[
        str,
        Choice(
            "Mode",
            "In closed loop the sensor sees the mirror. Off is no correction at all.",
            options=("closed", "open", "off"),
            captions={"closed": "closed loop", "open": "open loop", "off": "no correction"},
        ),
    ] = "closed"
    integration_ms: Annotated[
        float,
        Number(
            "Integration",
            "Exposure time of the sensor, and the period of the loop.",
            unit="ms",
            limits=(0.001, 1000),
            usual=(0.1, 20),
            log=True,
            needs=(when.CORRECTING,),
        ),
    ] = 2.0
    lag_ms: Annotated[
        float,
        Number(
            "Latency",
            "From the end of the exposure to the mirror's move: the paper's time lag.",
            unit="ms",
            limits=(0, 1000),
            usual=(0, 5),
            needs=(when.CORRECTING,),
        ),
    ] = 0.8
    gain: Annotated[
        float,
        Number(
            "Gain",
            "Of the integrator; 0 is no correction. Modal gains are at most this.",
            limits=(0, 10),
            usual=(0.02, 2),
            needs=_INTEGRATING,
        ),
    ] = 0.5
    controller: Annotated[
        str,
        Choice(
            "Controller",
            "One gain for all spatial frequencies, the best gain for each, or a predictor.",
            options=("integrator", "modal", "predictive"),
            captions={"modal": "modal gains", "predictive": "predictor"},
            brings={"modal": when.REFINED, "predictive": when.REFINED},
            advanced=True,
            newer=True,
            needs=(when.CLOSED,),
        ),
    ] = "integrator"
    leak: Annotated[
        float,
        Number(
            "Leak",
            "The share of its last command that the integrator forgets in each frame.",
            limits=(0, 0.99),
            usual=(0, 0.1),
            advanced=True,
            newer=True,
            needs=_INTEGRATING,
        ),
    ] = 0.0
    history: Annotated[
        int,
        Number(
            "History",
            "How many past frames the predictor uses.",
            unit="frames",
            limits=(1, 64),
            usual=(1, 32),
            whole=True,
            advanced=True,
            newer=True,
            needs=(when.CLOSED, when.PREDICTIVE),
        ),
    ] = 8
    wind_spread: Annotated[
        float,
        Number(
            "Wind spread",
            "The predictor's error in each layer's velocity, rms per axis, over its speed.",
            limits=(0, 10),
            usual=(0, 1),
            advanced=True,
            newer=True,
            needs=(when.CLOSED, when.PREDICTIVE),
        ),
    ] = 0.2

    @property
    def has_gain(self) -> bool:
        return self.mode == "closed" and self.controller != "predictive"

    @property
    def tunes_itself(self) -> bool:
        """Whether its filter differs from one spatial frequency to the next."""
        return self.mode == "closed" and self.controller != "integrator"

    @property
    def corrects(self) -> bool:
        return self.gain > 0 if self.has_gain else self.mode != "off"
