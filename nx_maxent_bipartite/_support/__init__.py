"""Errors, argument checks, limits, seeds, progress and colours."""
