"""A module for each command: its Python function, and its options on the command line."""
