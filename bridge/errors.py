"""The failure that ends a command with exit status 1."""


class HostError(Exception):
    """The host or a device failed. The message says what to do about it."""
