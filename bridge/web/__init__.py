"""The page, the status API, test patterns and /metrics."""
