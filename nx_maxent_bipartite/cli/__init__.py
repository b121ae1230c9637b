"""The nx-maxent-bipartite command."""

from .command import main

__all__ = ["main"]
