"""The built-in algorithms, and the entries of a job that name them or a user's own."""
