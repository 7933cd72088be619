"""The global search for one or two decay times: scan a grid, then polish its best hollows by Newton.

The search runs on the logarithms of the decay times, where the limits are straight lines.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, log

import numpy as np

from ....errors import NoConvergence, Refusal
from ....market.instruments import Floats

# (an array for each decay time; they broadcast) -> the errors left by the best coefficients, on a last axis
Errors = Callable[[Sequence[Floats]], Floats]

Range = tuple[float, float]

FREE_TAU_RANGE = (0.1, 30.0)
TAU_LIMITS = (0.01, 100.0)

_GRID_STEP = 0.15
_HOLLOWS = 12
_PATIENCE = 10  # give up a start that, at its pace, would need more steps than this to catch the best
_LEAST_GAIN = 1e-6  # as a share of the cost; Newton's next gain would be about its square
_LEAST_STEP = 1e-6
_DIFFERENCE = 1e-3
_STENCIL = np.array([-_DIFFERENCE, 0, _DIFFERENCE])
_STEP_SIZES = np.array([1, 0.3, 0.03])[:, None, None, None]
_NEGLIGIBLE = 1e-22  # a sum of squared rates: 1e-7 bp
# A limit runs along one of these, so a step that would cross it can slide along it instead.
_DIRECTIONS = {1: np.array([[1]]), 2: np.array([[1, 0], [0, 1], [1, 1]])}


def decay_range(name: str, value: float | None, within: Range | None, usual: Range) -> Range:
    """Where to search for a decay time. A fixed one is a range of no width."""
    if value is not None and within is not None:
        raise Refusal(f"Give {name} or {name}_range, not both.")
    low, high = (value, value) if value is not None else within or usual
    if not TAU_LIMITS[0] <= low <= high <= TAU_LIMITS[1]:
        given = f"{name} = {low:g}" if within is None else f"{name}_range = {low:g}, {high:g}"
        raise Refusal(
            f"{given} cannot be used: a decay time is from {TAU_LIMITS[0]:g} to {TAU_LIMITS[1]:g} years, "
            "and a range has its lower limit first."
        )
    return low, high


@dataclass(frozen=True)
class DecaySearch:
    """Each decay time lies within its range, and a second is at least `least_ratio` times the first."""

    ranges: tuple[Range, ...]
    least_ratio: float = 1.0

    @property
    def unknowns(self) -> int:
        return sum(low < high for low, high in self.ranges)

    def inside(self) -> Floats:
        """Decay times well inside their ranges."""
        low, high = self._limits
        taus: Floats = np.exp(low + (high - low) * np.arange(1, len(low) + 1) / (len(low) + 1))
        return taus

    def scan(self, errors: Errors) -> Floats:
        """The grid's best local minima, the best first: a row of decay times for each."""
        axes = [np.linspace(low, high, ceil((high - low) / _GRID_STEP) + 1) for low, high in self._limits.T]
        grid = np.ix_(*axes)
        cost = _squares(errors([np.exp(axis) for axis in grid]))
        # On a flat curve every decay time fits. Let a point well inside the limits win.
        for axis, inside in zip(grid, np.log(self.inside()), strict=True):
            cost += _NEGLIGIBLE * (axis - inside) ** 2
        if len(grid) == 2:
            cost[grid[1] - grid[0] < log(self.least_ratio) - 1e-12] = np.inf
        hollow = np.isfinite(cost)
        for dimension in range(cost.ndim):
            along, flags = cost.swapaxes(0, dimension), hollow.swapaxes(0, dimension)
            flags[1:] &= along[1:] <= along[:-1]
            flags[:-1] &= along[:-1] <= along[1:]
        best = np.argwhere(hollow)[cost[hollow].argsort(kind="stable")[:_HOLLOWS]]
        starts: Floats = np.column_stack([axis[index] for axis, index in zip(axes, best.T, strict=True)])
        return np.exp(starts)

    def polish(self, errors: Errors, starts: Floats) -> Floats:
        """Go downhill from every start at once, and return the best decay times reached."""
        points = np.log(starts)
        costs, moving = np.empty(len(points)), np.arange(len(points))
        for _ in range(200):
            costs[moving], steps = _newton_steps(errors, points[moving])
            if abs(steps).max() < _LEAST_STEP:
                moving = moving[:0]
                break
            trials = (points[moving] + _STEP_SIZES * steps).reshape(-1, len(moving), len(self.ranges))
            trials = trials.clip(*self._limits)
            if len(self.ranges) == 2:
                trials[..., 1] = np.maximum(trials[..., 1], trials[..., 0] + log(self.least_ratio))
            trial_costs = _squares(errors(list(np.exp(trials).transpose(2, 0, 1))))
            chosen = trial_costs.argmin(axis=0), np.arange(len(moving))
            gains = costs[moving] - trial_costs[chosen]
            better = gains > _NEGLIGIBLE
            points[moving[better]] = trials[chosen][better]
            costs[moving[better]] = trial_costs[chosen][better]
            leader = costs.argmin()
            behind = costs[moving] - costs[leader]
            gaining = gains > _LEAST_GAIN * costs[moving] + behind / _PATIENCE + _NEGLIGIBLE
            # A start that has come closer to the leader than the grid can tell apart is in the same hollow.
            apart = abs(points[moving] - points[leader]).max(axis=1) > _GRID_STEP
            moving = moving[gaining & (apart | (moving == leader))]
            if not moving.size:
                break
        if costs.argmin() in moving:
            raise NoConvergence(
                "The search for the decay times does not converge. Check the quotes, or set tau."
            )
        best: Floats = np.exp(points[costs.argmin()])
        return best

    @cached_property
    def _limits(self) -> Floats:
        """The lowest logarithms in one row and the highest in another, narrowed to what the ratio allows."""
        limits: Floats = np.log(np.array(self.ranges, dtype=float)).T
        if len(self.ranges) == 2:
            gap = log(self.least_ratio)
            limits[1, 0] = max(min(limits[1, 0], limits[1, 1] - gap), limits[0, 0])
            limits[0, 1] = min(max(limits[0, 1], limits[0, 0] + gap), limits[1, 1])
        return limits


def _newton_steps(errors: Errors, points: Floats) -> tuple[Floats, Floats]:
    """The cost at each point, and Newton's steps from it: along each direction, and in the plane."""
    directions = _DIRECTIONS[points.shape[1]]
    # A small grid around each point: its rows and columns share their decay times, and so their work.
    offsets = np.ix_(*[_STENCIL] * points.shape[1])
    grid = errors([np.exp(axis + offset[..., None]) for axis, offset in zip(points.T, offsets, strict=True)])
    here, ahead, behind = grid[(1,) * len(offsets)], grid[*(1 + directions.T)], grid[*(1 - directions.T)]
    first, second = (ahead - behind) / (2 * _DIFFERENCE), (ahead - 2 * here + behind) / _DIFFERENCE**2
    slopes, bends = np.vecdot(first, here), np.vecdot(second, here)
    curvatures = _squares(first) + bends
    # Dividing by the size of a curvature, not by the curvature, keeps every step downhill.
    steps = (-slopes / (abs(curvatures) + _NEGLIGIBLE))[..., None] * directions[:, None]
    if len(directions) > 1:
        cross = np.vecdot(first[0], first[1]) + (bends[2] - bends[0] - bends[1]) / 2
        sizes, axes = np.linalg.eigh(np.array([[curvatures[0], cross], [cross, curvatures[1]]]).T)
        along_axes = np.vecmat(slopes[:2].T, axes) / (abs(sizes) + _NEGLIGIBLE)
        steps = np.concatenate([steps, -np.matvec(axes, along_axes)[None]])
    return _squares(here), steps / np.maximum(abs(steps).max(axis=-1, keepdims=True), 1)


def _squares(errors: Floats) -> Floats:
    total: Floats = np.vecdot(errors, errors)
    return total
