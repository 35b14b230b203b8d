"""Why a datagram is not a packet."""

MALFORMED_REASONS = ("too_short", "bad_header", "bad_length", "bad_universe", "draft_sacn")


class MalformedError(Exception):
    def __init__(self, reason: str) -> None:
        self.reason = reason
