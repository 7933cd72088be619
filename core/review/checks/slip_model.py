"""Which quotes disagree with the others.

The quotes of two days are taken as one Gaussian process, in x = ln(tenor + 2) and in time. Its covariance K
is a sum of parts, from a parallel shift to a single quote's noise. With y the quotes,

    gap(i) = (K^-1 y)(i) / K^-1(i, i)      is quote i less what all the others suggest for it
    variance(i) = 1 / K^-1(i, i)           is the usual square of that gap

A tenor that both days have is thus judged by its change, and any other by its level.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from math import inf
from typing import NamedTuple

import numpy as np

from ...market.instruments import Floats


class _Part(NamedTuple):
    size_bp: float  # its standard deviation
    reach: float  # the distance in x over which tenors move together
    memory_months: float  # how long it lasts
    short_end: float = 0  # its size is 1 + this / tenor times as large
    is_smooth: bool = True


# Of greatest likelihood on the tuning months of benchmarks/slips.py, and rounded.
_PARTS = (
    _Part(600, inf, inf),
    _Part(30, inf, 22),
    _Part(48, 1.5, 48),
    _Part(3.8, 0.46, 25, short_end=4.5),
    _Part(0.75, 1.1, 1.4, is_smooth=False),
    _Part(0.2, 0.001, 0.1),
)
FEWEST_QUOTES = 3
_HARMLESS_BP = 1.5  # added to every deviation, so that a wiggle in a very smooth curve is no slip
_USUAL_QUOTES = 10  # how many quotes' worth the usual roughness counts for, beside the day's own
_ROUGHEST = 4  # times the usual: without a cap, many wrong quotes would excuse each other
_FIRST_WEIGHT = 0.67  # the first quote follows the central bank, and steers little
_LAST_WEIGHT = 1.25  # the last steers the whole extrapolation
_ALONE_WEIGHT = 0.75  # without an earlier day, a market's lasting bends cannot be told from slips
# How much more of the misfit one quote explains than another, in squared deviations.
_NEARLY = 4  # within this, both are named
_CLEARLY = 16  # beyond this, one day's quote takes the blame from the other day's


class Suspect(NamedTuple):
    tenor_months: int
    gap_bp: float
    score: float
    is_earlier: bool = False  # the fault lies with the earlier day's quote
    instead_of: int | None = None  # either this quote is wrong or, more likely, the one of that tenor
    or_earlier: int | None = None  # the earlier day's quote of that tenor explains the gap about as well


def find_suspects(
    quotes_pct: Mapping[int, float], earlier_pct: Mapping[int, float], months_between: float, limit: float
) -> list[Suspect]:
    """Those that score above the limit or, if none does, the nearest. The keys are tenors, in months."""
    days = _Days.of(quotes_pct, earlier_pct, months_between)
    whole = days.judged(frozenset())
    if whole.scores.max() <= limit:
        return [days.suspect(whole, int(whole.scores.argmax()))]

    # A wrong quote makes its neighbours look wrong, so set aside one at a time.
    aside: list[int] = []
    rest = whole
    while rest.scores.max() > limit and len(aside) < max(len(quotes_pct) // 3, 1):
        aside.append(days.likeliest(rest, limit))
        if len(aside) == 2:  # two wrong neighbours vouch for each other, so try those as pairs
            pairs = [[index, index + 1] for index in range(days.earlier_count, len(days.quotes_bp) - 1)]
            aside = min([aside, *pairs], key=lambda pair: days.judged(frozenset(pair)).misfit)
        rest = days.judged(frozenset(aside))
    # One that was set aside early may agree with what is left in the end.
    suspects = []
    for index in aside.copy():
        own = days.judged(frozenset(aside) - {index})
        if own.scores.max() <= limit:
            aside.remove(index)
        elif index < days.earlier_count or own.scores[index] > limit or len(aside) == 1:
            suspects += [days.suspect(own, index), *days.rivals(own, index, limit)]
    # Where the quotes are too mixed up to tell, the first choice stands.
    suspects = suspects or [days.suspect(whole, days.likeliest(whole, limit))]
    once = {each.tenor_months: each for each in sorted(suspects, key=lambda each: each.instead_of is None)}
    return sorted(once.values(), key=lambda each: (each.instead_of is not None, -each.score))


def misfit(quotes_pct: Mapping[int, float], earlier_pct: Mapping[int, float], months_between: float) -> float:
    """How badly a day's quotes fit each other and the earlier day's, as a sum of squared deviations."""
    days = _Days.of(quotes_pct, earlier_pct, months_between)
    whitening, _, _ = _model(days.tenors_months, days.earlier_count, months_between, frozenset())
    surprises = whitening[days.earlier_count :] @ days.quotes_bp
    return float(surprises @ surprises)


class _Judgement(NamedTuple):
    """For each quote of both days; zero for those set aside."""

    gaps_bp: Floats
    explained: Floats  # by how much the misfit would fall without it
    scores: Floats  # of the later day's quotes: the gap in standard deviations that allow for a rough day
    misfit: float  # y' K^-1 y
    roughness: float  # the later day's variance, as a multiple of the usual


@dataclass(frozen=True)
class _Days:
    tenors_months: tuple[int, ...]  # the earlier day's, and then the later day's
    earlier_count: int
    months_between: float
    quotes_bp: Floats

    @classmethod
    def of(cls, later_pct: Mapping[int, float], earlier_pct: Mapping[int, float], months: float) -> "_Days":
        quotes_bp = np.array([*earlier_pct.values(), *later_pct.values()]) * 100
        return cls((*earlier_pct, *later_pct), len(earlier_pct), months, quotes_bp)

    def judged(self, aside: frozenset[int]) -> _Judgement:
        whitening, precision, weights = _model(
            self.tenors_months, self.earlier_count, self.months_between, aside
        )
        # Every row of `whitening` gives one independent surprise; the later day's come last.
        surprises = whitening @ self.quotes_bp
        gaps_bp = surprises @ whitening / precision
        squares = gaps_bp**2 * precision
        later = surprises[self.earlier_count :]
        others = len(later) - sum(index >= self.earlier_count for index in aside) - 1
        rough = np.clip((_USUAL_QUOTES + later @ later - squares) / (_USUAL_QUOTES + others), 0, _ROUGHEST**2)
        scores = weights * abs(gaps_bp) / np.sqrt(rough / precision + _HARMLESS_BP**2 + 1e-12)
        scores[: self.earlier_count] = 0
        roughness = max(float(rough[self.earlier_count :].min()), 1)
        return _Judgement(gaps_bp, squares, scores, float(surprises @ surprises), roughness)

    def likeliest(self, judgement: _Judgement, limit: float) -> int:
        explained = judgement.explained
        index = int((explained * (judgement.scores > limit)).argmax())
        if self.earlier_count:
            earlier = int(explained[: self.earlier_count].argmax())
            if explained[earlier] > explained[index] + _CLEARLY * judgement.roughness:
                return earlier
        return index

    def suspect(self, judgement: _Judgement, index: int) -> Suspect:
        is_earlier = index < self.earlier_count
        score = judgement.scores.max() if is_earlier else judgement.scores[index]
        found = Suspect(self.tenors_months[index], float(judgement.gaps_bp[index]), float(score), is_earlier)
        if self.earlier_count and not is_earlier:
            earlier = int(judgement.explained[: self.earlier_count].argmax())
            if judgement.explained[earlier] > judgement.explained[index] - _CLEARLY * judgement.roughness:
                return found._replace(or_earlier=self.tenors_months[earlier])
        return found

    def rivals(self, judgement: _Judgement, index: int, limit: float) -> list[Suspect]:
        """With few tenors, a slip in one quote looks much like the opposite slip in its neighbour."""
        if index < self.earlier_count:
            return []
        least = judgement.explained[index] - _NEARLY * judgement.roughness
        near = (judgement.explained >= least) & (judgement.scores > limit)
        return [
            self.suspect(judgement, rival)._replace(instead_of=self.tenors_months[index])
            for rival in (index - 1, index + 1)
            if 0 <= rival < len(near) and near[rival]
        ]


@lru_cache(maxsize=256)  # most months have the tenors of the month before
def _model(
    tenors_months: tuple[int, ...], earlier_count: int, months_between: float, aside: frozenset[int]
) -> tuple[Floats, Floats, Floats]:
    """W with W'W = K^-1, the diagonal of K^-1, and each quote's weight in its score."""
    years = np.array(tenors_months) / 12
    x, months = np.log(years + 2), months_between * (np.arange(len(years)) >= earlier_count)
    distance, wait = abs(x[:, None] - x), abs(months[:, None] - months)
    covariance = np.zeros_like(distance)
    for part in _PARTS:
        sizes = part.size_bp * (1 + part.short_end / np.maximum(years, 0.5))
        apart = (distance / part.reach) ** 2 / 2 if part.is_smooth else distance / part.reach
        covariance += np.outer(sizes, sizes) * np.exp(-apart - wait / part.memory_months)
    kept = [index for index in range(len(years)) if index not in aside]
    whitening, both = np.zeros_like(covariance), np.ix_(kept, kept)
    whitening[both] = np.linalg.inv(np.linalg.cholesky(covariance[both]))
    precision = (whitening**2).sum(axis=0)
    precision[list(aside)] = 1
    weights = np.ones(len(years))
    weights[[earlier_count, -1]] = _FIRST_WEIGHT, _LAST_WEIGHT
    return whitening, precision, weights * (1 if earlier_count else _ALONE_WEIGHT)
