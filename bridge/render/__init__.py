"""Levels to pixel and gain fields, as whole-array steps. No socket or clock."""
