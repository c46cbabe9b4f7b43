"""The figures, which `plot` and the report both draw."""
