"""Gather an output's universes into whole frames."""

import operator
from collections.abc import Callable, Collection, Sequence
from itertools import islice

from bridge.universes.packets import DARK

QUIET_S = 0.004  # a burst is over when nothing more of it has come for this long
MAX_WAIT_S = 0.008
_LEAST_GAP_S = 0.0002


class Gate:
    """Calls `show(gate, arrived)` once for each burst, and when the signal goes.

    `levels` holds one entry for each of `universes`. With `forget`, a look that was lost does not come back on
    the universes that stay silent when the signal returns.
    """

    def __init__(
        self,
        universes: Sequence[int],
        pixel_universes: Collection[int],
        forget: bool,
        show: Callable[["Gate", float], None],
    ) -> None:
        self.universes = universes
        self.levels = [DARK] * len(universes)
        self.signal = False  # whether any pixel universe has a source
        self._pixel_places = {place for place, number in enumerate(universes) if number in pixel_universes}
        self._silent = set(self._pixel_places)
        self._forget = forget
        self._show = show
        self._pending: dict[int, float] = {}  # arrival times, in order
        self._last_burst_at = float("-inf")
        self._suspected_start: int | None = None

    def arrive(self, place: int, levels: bytes, now: float) -> bool:
        """Returns whether the gate now waits for more."""
        if len(self.levels) == 1:
            self.levels[0] = levels
            self._show(self, now)
            return False
        pending = self._pending
        if place in pending:  # the next burst has begun
            self.flush()
        self.levels[place] = levels
        pending[place] = now
        if len(pending) < len(self.levels) or self._found_step():
            return True
        self.flush()
        return False

    @property
    def deadline(self) -> float:
        if not self._pending:
            return 0.0
        times = self._pending.values()
        return min(next(reversed(times)) + QUIET_S, next(iter(times)) + MAX_WAIT_S)

    def flush(self) -> None:
        if self._pending:
            times = self._pending.values()
            first, self._last_burst_at = next(iter(times)), next(reversed(times))
            self._pending.clear()
            self._show(self, first)

    def _found_step(self) -> bool:
        """Bursts that follow each other too closely for the deadline can be joined in the middle, and stay so.

        The sign is a full set with a longer pause inside it than before it, twice running in the same place.
        What came after that pause is then kept as the start of the next frame.
        """
        times = self._pending.values()
        first = next(iter(times))
        threshold = max(_LEAST_GAP_S, 2 * (first - self._last_burst_at))
        suspected, self._suspected_start = self._suspected_start, None
        if next(reversed(times)) - first <= threshold:
            return False
        gaps = list(map(operator.sub, islice(times, 1, None), times))
        if max(gaps) <= threshold:
            return False
        after = gaps.index(max(gaps)) + 1
        arrivals = list(self._pending.items())
        if arrivals[after][0] != suspected:
            self._suspected_start = arrivals[after][0]
            return False
        self._pending = dict(arrivals[after:])
        self._last_burst_at = arrivals[after - 1][1]
        return True

    def heard(self, place: int) -> None:
        """A universe has gained its first source."""
        if place in self._pixel_places:
            self._silent.discard(place)
            if self._forget and not self.signal:
                for stale in self._silent:
                    self.levels[stale] = DARK
            self.signal = True

    def silenced(self, place: int, now: float) -> None:
        """A universe has lost its last source. Its levels stay."""
        if place in self._pixel_places:
            self._silent.add(place)
            if self._silent == self._pixel_places:
                self.signal = False
                self._pending.clear()
                self._show(self, now)

    def resume(self, levels: list[bytes], live: Sequence[bool]) -> None:
        """Take up universes that are already playing, without showing anything."""
        self.levels = levels
        self._silent = {place for place in self._pixel_places if not live[place]}
        self.signal = self._silent != self._pixel_places
