"""Why one published curve moved, worked out again from two releases' own rules and inputs."""

import numpy as np

from ....core.review.attribution import Move, explain_moves
from ....core.review.build import build_month
from ....core.review.record import Record
from ....core.review.release import Release
from ....infra.database.releases import points_of
from ....infra.store import Store
from .stored import read_sources, rules_and_data


def moves_between(store: Store, earlier: Release, release: Release, curve: str) -> list[Move]:
    """Only that curve is built. If this version does not give its published rates, there is no answer."""
    before, after = (_one_curve(store, each, curve) for each in (earlier, release))
    built = build_month(after.rules, after.data).curves.get(curve)
    if built is None:
        return []
    return [
        move
        for move in explain_moves(built, before)
        if (published := after.spot_rates(curve, move.variant)) is not None
        and np.allclose(built.variants[move.variant].spot_rates, published, rtol=0, atol=1e-11)
    ]


def _one_curve(store: Store, release: Release, curve: str) -> Record:
    rules, data = rules_and_data(read_sources(store, release))
    own = {name: rule for name, rule in rules.curves.items() if name == curve.partition("-")[0]}
    with store.database.read() as connection:
        points = points_of(connection, release, curve)
    return Record(release.revision, rules.model_copy(update={"curves": own}), data, points, [])
