"""Files for other programs, made from a mapping."""
