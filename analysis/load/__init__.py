"""Stored runs as a study: the samples that may be compared, and their results."""
