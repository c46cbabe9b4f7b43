"""Do stored runs again."""
