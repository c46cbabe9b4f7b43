"""Differential evolution: shared parts, and the algorithms built from them."""
