"""A token bucket, for whatever strangers on the network can make us do."""


class Budget:
    def __init__(self, per_second: float, burst: float) -> None:
        self._per_second = per_second
        self._burst = self._tokens = burst
        self._filled_at = float("-inf")

    def spend(self, now: float, cost: float = 1) -> bool:
        self._tokens = min(self._burst, self._tokens + (now - self._filled_at) * self._per_second)
        self._filled_at = now
        if self._tokens < cost:
            return False
        self._tokens -= cost
        return True
