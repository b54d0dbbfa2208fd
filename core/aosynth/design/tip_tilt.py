"""[tip_tilt]: the natural stars, sensor and loop that steady the image, which lasers cannot."""

from dataclasses import replace
from typing import Annotated, Any, Literal, TypeVar

from aosynth.design.guide_star import GuideStar, Positions, check_one_each, check_within_reach
from aosynth.design.loop import LoopTable
from aosynth.design.schema import conditions as when
from aosynth.design.schema.fields import AUTO, Choice, Number, OneOrEach, Spec
from aosynth.design.schema.section import Section, specs_of
from aosynth.design.wfs import SensorTable, check_passband

MAX_STARS = 8
Kind = TypeVar("Kind", bound=Spec)

_IN_USE = (when.LASER, when.CORRECTING)
_INTEGRATING = (*_IN_USE, when.choice_is("tip_tilt.controller", "integrator"))
_PREDICTING = (*_IN_USE, when.choice_is("tip_tilt.controller", "predictive"))
_FROM_PHOTONS = (*_IN_USE, when.is_auto("tip_tilt.noise_mas"))
_OWN_FLUX = when.is_auto("tip_tilt.electrons_per_s")
_SKY_GIVEN = when.Condition(
    lambda design: design.value("tip_tilt.sky_mag_arcsec2") != AUTO, "the sky is the dark one"
)
_SKY_DERIVED = when.is_auto("tip_tilt.sky_e_per_s")
_SEVERAL = when.Condition(
    lambda design: len(design.value("tip_tilt.positions_arcsec")) > 1,
    "there is only one tip-tilt star",
    hides=True,
)
_MANY_PIXELS = when.choice_is("tip_tilt.centroid", "ideal", "cog", "weighted-cog")
_FROM_STAR = (*_FROM_PHOTONS, _OWN_FLUX)
_COLOURED = (*_FROM_PHOTONS, when.either(_OWN_FLUX, _SKY_GIVEN))


def _like(table: type[Section], name: str, needs: tuple[when.Condition, ...], **own: Any) -> Spec:
    """The same field as in another table."""
    return replace(specs_of(table)[name], needs=needs, newer=True, **own)


def _own(spec: Kind) -> Kind:
    return replace(spec, needs=_FROM_PHOTONS, newer=True, advanced=True)


class TipTiltTable(Section):
    table = "tip_tilt"
    title = "Tip-tilt"

    positions_arcsec: Annotated[
        Positions,
        _like(
            GuideStar,
            "positions_arcsec",
            _IN_USE,
            help="[[x, y], …] from the axis. With several mirrors, three also fix the plate scale.",
            count=(1, MAX_STARS),
        ),
    ] = ((0.0, 0.0),)
    method: Annotated[
        str,
        Choice(
            "Method",
            "How several stars are combined: by their noise alone, or for the least motion.",
            options=("least-squares", "mmse"),
            captions={"least-squares": "least squares", "mmse": "least motion (mmse)"},
            newer=True,
            needs=(*_IN_USE, _SEVERAL),
        ),
    ] = "least-squares"
    magnitude: Annotated[
        float,
        _like(
            GuideStar,
            "magnitude",
            (*_FROM_STAR, when.is_unset("tip_tilt.magnitudes")),
            help="Vega magnitude of each tip-tilt star in its band.",
            usual=(8, 22),
        ),
    ] = 12.0
    magnitudes: Annotated[
        tuple[float, ...], _like(GuideStar, "magnitudes", _FROM_STAR, count=(0, MAX_STARS))
    ] = ()
    band: Annotated[str, _like(GuideStar, "band", _COLOURED)] = "V"
    temperature_k: Annotated[float, _like(GuideStar, "temperature_k", _FROM_PHOTONS)] = 4870.0
    band_um: Annotated[tuple[float, float], _like(SensorTable, "band_um", _FROM_PHOTONS)] = (
        1.1,
        1.8,
    )
    throughput: Annotated[
        float,
        _like(SensorTable, "throughput", (*_FROM_PHOTONS, when.either(_OWN_FLUX, _SKY_DERIVED))),
    ] = 0.3
    electrons_per_s: Annotated[
        float | tuple[float, ...] | Literal["auto"],
        _own(
            OneOrEach(
                "Flux",
                "Per lenslet, for all stars or for each. Auto derives it from the magnitudes.",
                unit="e⁻/s",
                limits=(1e-3, 1e18),
                usual=(1e2, 1e7),
                log=True,
                auto=True,
                infinite=True,
                most=MAX_STARS,
            )
        ),
    ] = "auto"
    lenslets: Annotated[
        int,
        _own(
            Number(
                "Lenslets",
                "Across the pupil: 1 takes the whole telescope's image.",
                limits=(1, 32),
                usual=(1, 4),
                whole=True,
            )
        ),
    ] = 1
    centroid: Annotated[
        str,
        _like(
            SensorTable,
            "centroid",
            _FROM_PHOTONS,
            help="How the star's position is measured. Ideal is the Cramér–Rao bound.",
            options=("ideal", "cog", "quad-cell", "weighted-cog"),
        ),
    ] = "ideal"
    pixels: Annotated[
        int, _like(SensorTable, "pixels", (*_FROM_PHOTONS, _MANY_PIXELS), help="Of the window.")
    ] = 16
    pixel_mas: Annotated[
        float | Literal["auto"],
        _own(
            Number(
                "Pixel size",
                "Auto is half of λ over a lenslet's width.",
                unit="mas",
                limits=(0.01, 1e4),
                usual=(5, 1500),
                log=True,
                auto=True,
            )
        ),
    ] = "auto"
    diffusion_pixels: Annotated[float, _like(SensorTable, "diffusion_pixels", _FROM_PHOTONS)] = 0.0
    read_noise_e: Annotated[
        float, _like(SensorTable, "read_noise_e", _FROM_PHOTONS, advanced=True)
    ] = 2.0
    excess_noise: Annotated[float, _like(SensorTable, "excess_noise", _FROM_PHOTONS)] = 1.0
    dark_e_per_s: Annotated[float, _like(SensorTable, "dark_e_per_s", _FROM_PHOTONS)] = 0.0
    sky_mag_arcsec2: Annotated[
        float | Literal["auto"],
        _like(
            SensorTable,
            "sky_mag_arcsec2",
            (*_FROM_PHOTONS, _SKY_DERIVED),
            help="Of one square arcsecond, in the star's band. Auto is a dark sky; inf is none.",
            auto=True,
        ),
    ] = "auto"
    sky_e_per_s: Annotated[
        float | Literal["auto"], _like(SensorTable, "sky_e_per_s", _FROM_PHOTONS)
    ] = "auto"
    integration_ms: Annotated[
        float, _like(LoopTable, "integration_ms", _IN_USE, usual=(0.5, 50))
    ] = 2.0
    lag_ms: Annotated[float, _like(LoopTable, "lag_ms", _IN_USE, advanced=True)] = 1.0
    gain: Annotated[float, _like(LoopTable, "gain", _INTEGRATING, help="Of the integrator.")] = 0.4
    controller: Annotated[
        str,
        _like(
            LoopTable,
            "controller",
            _IN_USE,
            help="A predictor can take out a vibration line that an integrator would amplify.",
            options=("integrator", "predictive"),
            brings={},
        ),
    ] = "integrator"
    leak: Annotated[float, _like(LoopTable, "leak", _INTEGRATING)] = 0.0
    history: Annotated[int, _like(LoopTable, "history", _PREDICTING, usual=(1, 64))] = 32
    line_spread: Annotated[
        float,
        _like(
            LoopTable,
            "wind_spread",
            _PREDICTING,
            label="Line spread",
            help="The predictor's error in a vibration line's frequency, rms, over that frequency.",
            limits=(0, 1),
            usual=(0, 0.1),
        ),
    ] = 0.02
    noise_mas: Annotated[
        float | Literal["auto"],
        Number(
            "Noise",
            "Of each star's position, rms per axis and frame. Auto derives it from its image.",
            unit="mas",
            limits=(0, 1e5),
            usual=(0, 50),
            auto=True,
            advanced=True,
            newer=True,
            needs=_IN_USE,
        ),
    ] = "auto"

    @property
    def loop(self) -> LoopTable:
        """Its own, which is always closed. The lines' spread takes the place of the wind's."""
        names = ("integration_ms", "lag_ms", "gain", "controller", "leak", "history")
        shared = {name: getattr(self, name) for name in names}
        return LoopTable.model_construct(**shared, wind_spread=self.line_spread)

    def check(self) -> None:
        stars = len(self.positions_arcsec)
        check_within_reach("tip_tilt.positions_arcsec", self.positions_arcsec)
        check_one_each("tip_tilt.magnitudes", self.magnitudes, stars)
        check_one_each("tip_tilt.electrons_per_s", self.electrons_per_s, stars)
        check_passband("tip_tilt.band_um", self.band_um)
