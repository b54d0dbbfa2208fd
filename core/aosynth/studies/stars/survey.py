"""The best guide stars for each of a list of targets."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aosynth.errors import DesignError
from aosynth.inputs.tables.star_catalogue import Catalogue
from aosynth.studies.stars.nearby import Pointing, check_magnitudes, stars_near
from aosynth.studies.stars.ranking import Ranker, StarChoice


class Surveyed(NamedTuple):
    target: str
    ra_deg: float
    dec_deg: float
    best: StarChoice | None
    note: str


def best_for_each(
    ranker: Ranker, catalogue: Catalogue, targets: Catalogue, pointing: Pointing
) -> Iterator[Surveyed]:
    """In the list's own order. A target with no star has the reason."""
    check_magnitudes(catalogue, ranker.band)
    for at in np.argsort(targets.rows).tolist():
        ra, dec = (float(targets.columns[name][at]) for name in ("ra", "dec"))
        try:
            best = ranker.ranking(stars_near(catalogue, (ra, dec), pointing, ranker.band)).choices[
                0
            ]
        except DesignError as error:
            yield Surveyed(targets.name_of(at), ra, dec, None, str(error))
        else:
            yield Surveyed(targets.name_of(at), ra, dec, best, " ".join(best.warnings))
