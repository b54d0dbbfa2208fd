"""[loop]: the controller, in time."""

from typing import Annotated

from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import Choice, Number
from aosynth.design.schema.section import Section


class LoopTable(Section):
    table = "loop"
    title = "Loop"

    mode: Annotated[
        str,
        Choice(
            "Mode",
            "In closed loop the sensor sees the mirror; off gives the seeing-limited image.",
            options=("closed", "open", "off"),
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
            "Lag",
            "From the end of the exposure to the mirror's move.",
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
            "Of the integrator; 0 is no correction.",
            limits=(0, 10),
            usual=(0.02, 2),
            needs=(when.CLOSED,),
        ),
    ] = 0.5

    @property
    def corrects(self) -> bool:
        return self.mode == "open" or (self.mode == "closed" and self.gain > 0)
