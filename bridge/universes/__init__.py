"""Packets plus a timestamp to levels: sources, priority, merge, sync and loss. No socket or clock."""
