"""Chooses zones: tries some ways to pin vertices, and keeps the plan of least expected size.

With a large palette it pays to pin the hubs, which leaves the rest little exposure. With a small
one it pays to pin the largest classes of a coloring, or all of them.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from psacert.errors import PlanError, option
from psacert.model.coloring import NONE, Rows
from psacert.model.plan import Plan
from psacert.planning.settings import Settings
from psacert.planning.sizes import expected_bits
from psacert.planning.zones.pinning import Pinning
from psacert.planning.zones.presets import Presets
from psacert.runtime import options, parallel
from psacert.runtime.arrays import U32, inverse
from psacert.runtime.progress import phase
from psacert.search import colorings
from psacert.search.colorings import count_of
from psacert.search.orders import Orders

_HUB_SHARES = (0.003, 0.01, 0.03, 0.1, 0.25)
_MOST_CLASSES = 64  # pinned beside an open zone


class Zoning:
    """What it finds out about the graph serves every palette."""

    def __init__(self, orders: Orders, settings: Settings, presets: Rows | None = None) -> None:
        self._orders, self._graph, self._settings = orders, orders.graph, settings
        self._presets = Presets(orders, presets)
        self._spare = settings.spare or 0
        self._names = options.METHODS[settings.method]

    def plan(self, asked: int | str | None) -> Plan:
        with phase("order"):
            if asked is None:
                palette = self._graph.max_degree + 1 + self._spare
            else:
                palette = self.least_palette() if asked == "min" else int(asked)
            self._presets.require_within(palette)
            trials, limit = (
                _Trials(self._orders, self._settings, palette),
                palette // (self._spare + 1),
            )
            whole = self._pin_all(trials, self._first_fits, limit)
            if is_tight := whole == math.inf:
                self._pin_all(trials, self._searched(limit), limit)
            if trials.best is None and palette < self.least_palette():
                raise self._too_small(palette)
        with phase("budget"):
            # One zone gets every order, as it does without zones.
            trials.consider(self._pinning(self._presets.fixed), self._names)
            # With not one color over, an open zone beside pinned ones has no room to be sparse.
            if self._spare or not is_tight or palette > count_of(self._fewest):
                trials.follow(self._hubs(), self._names[:1])
                for classes in self._partial_colorings:
                    trials.follow(self._largest(classes, palette, trials), self._names[-1:])
            if whole < 2 * trials.bits:
                self._pin_all(trials, self._searched(limit), limit)
            return trials.finish(self._names)

    def least_palette(self) -> int:
        fewest = count_of(self._fewest)
        least = max(fewest * (self._spare + 1), self._presets.least_palette)
        if self._spare:
            # An open zone needs S more colors in all, where pinned zones need S more each.
            for classes in self._partial_colorings:
                for count in range(min(count_of(classes), _MOST_CLASSES + 1)):
                    if count * (self._spare + 1) + self._clique - count + self._spare >= least:
                        break
                    pinning = self._pinning(np.where(classes < count, classes, NONE))
                    least = min(least, pinning.least_palette(self._names[-1]))
        return least

    @cached_property
    def _first_fits(self) -> list[U32]:
        """By ascending degree, which gives the most uneven classes; by label, which gives a mesh
        its pattern and puts presets first; and by descending degree.
        """
        merged = self._presets.merged
        degrees = merged.graph.degrees
        keys = degrees, np.zeros_like(degrees), degrees.max() - degrees
        _ = merged.adjacency  # computed once, before the threads ask for it
        return list(
            parallel.map(lambda key: colorings.greedy(merged, colorings.ascending(key)), keys)
        )

    @cached_property
    def _smallest_last(self) -> U32:
        return colorings.greedy(self._presets.merged, inverse(self._presets.merged.peel.ranks))

    @cached_property
    def _clique(self) -> int:
        return colorings.clique_size(self._presets.merged, count_of(self._smallest_last))

    @cached_property
    def _fewest(self) -> U32:
        merged = self._presets.merged
        started = colorings.head_start(merged)
        colors, enough, first_fits = self._smallest_last, self._clique, self._first_fits
        return min(colorings.improved(merged, colors, enough, started), *first_fits, key=count_of)

    @cached_property
    def _partial_colorings(self) -> list[U32]:
        """Colorings whose first classes are worth pinning: large ones, or that thin the core."""
        found = self._first_fits[:1]
        if self._spare:
            found += [self._fewest, self._smallest_last, self._first_fits[2]]
        return [self._presets.spread(classes) for classes in found]

    def _searched(self, limit: int) -> Iterator[U32]:
        """The coloring with the fewest colors, and one made from it to be cheaper to store."""
        if limit >= self._clique and limit >= (fewest := count_of(self._fewest)):
            yield self._fewest
            most = max(min(limit, count_of(self._first_fits[0])), fewest)
            if (skewed := colorings.skewed(self._presets.merged, self._fewest, most)) is not None:
                yield skewed

    def _pin_all(self, trials: _Trials, found: Iterable[U32], limit: int) -> float:
        """The fewest bits among those of these colorings that fit."""
        fitting = (self._presets.spread(each) for each in found if count_of(each) <= limit)
        bits = (trials.consider(self._pinning(each), self._names[-1:]) for each in fitting)
        return min(bits, default=math.inf)

    def _hubs(self) -> Iterator[Pinning]:
        ranks, presets = self._orders.degree.ranks, self._presets
        for count in dict.fromkeys(math.ceil(share * self._graph.n) for share in _HUB_SHARES):
            chosen = presets.among(ranks < count)
            part, classes = presets.merged.induced(chosen), np.full(len(chosen), NONE)
            classes[chosen] = colorings.greedy(part, colorings.ascending(part.graph.degrees))
            yield self._pinning(presets.spread(classes))

    def _largest(self, classes: U32, palette: int, trials: _Trials) -> Iterator[Pinning]:
        """From the most classes that leave the rest room, down to one."""
        most = min(count_of(classes) - 1, palette // (self._spare + 1) - 1, _MOST_CLASSES)
        count, fixed = most, self._presets.fixed
        while count > 0:
            pinning = self._pinning(np.where(classes < count, classes, fixed))
            if pinning.least_map_bits > trials.bits:
                count //= 2
                continue
            if fits := pinning.least_palette(self._names[-1]) <= palette:
                yield pinning
            elif not self._spare:  # a class takes one color, and thins the core by about as much
                return
            count = count * 3 // 4 if fits else count - 1

    def _pinning(self, classes: U32) -> Pinning:
        return Pinning(self._orders, classes, self._settings)

    def _too_small(self, palette: int) -> PlanError:
        wish = f" for {option('spare', self._spare)}" if self._spare else ""
        message = (
            f"{option('palette', palette)} is too small{wish}: the least found is "
            f"{self.least_palette()}"
        )
        clique = self._clique
        if clique + self._spare > palette and not len(self._presets.colors):
            message += (
                f", and {clique} vertices form a clique, so none under {clique + self._spare} can "
                "work"
            )
        return PlanError(message)


class _Trials:
    """The smallest plan so far."""

    def __init__(self, orders: Orders, settings: Settings, palette: int) -> None:
        self._graph, self._coding, self._palette = orders.graph, settings.coding, palette
        self.bits = math.inf
        self.best: tuple[Pinning, Plan, Iterable[str]] | None = None

    def consider(self, pinning: Pinning, names: Iterable[str]) -> float:
        """Its bits in the best of these orders; infinite if it does not fit or has no hope."""
        least = math.inf
        if pinning.has_open and pinning.surely_exceeds(self.bits, self._palette):
            return least
        for name in names:
            if pinning.least_palette(name) <= self._palette:
                plan = pinning.plan(self._palette, name)
                least = min(least, bits := expected_bits(self._graph, plan, self._coding))
                # A tie goes to the plan that leaves more choice.
                if bits < self.bits or (bits == self.bits and pinning.has_open):
                    self.best, self.bits = (pinning, plan, names), bits
        return least

    def follow(self, family: Iterable[Pinning], names: Iterable[str]) -> None:
        """Go along a family of candidates until they grow."""
        last = math.inf
        for pinning in family:
            if (bits := self.consider(pinning, names)) > 1.02 * last:
                return
            last = bits

    def finish(self, names: Iterable[str]) -> Plan:
        """Give the winner the orders that it has not had."""
        assert self.best
        pinning, _, tried = self.best
        if pinning.has_open:
            self.consider(pinning, [name for name in names if name not in tried])
        return self.best[1]
