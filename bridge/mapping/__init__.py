"""Read, validate and compile a mapping file."""

from bridge.mapping.loader import load
from bridge.mapping.problems import MappingError

__all__ = ["MappingError", "load"]
