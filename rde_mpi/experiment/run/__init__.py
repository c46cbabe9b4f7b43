"""One run, in a worker."""
