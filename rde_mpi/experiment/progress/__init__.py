"""What the leading process says of a job while it runs, and at its end."""
