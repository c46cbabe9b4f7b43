"""The commands that print a table. Each module holds one, and its Python function."""
