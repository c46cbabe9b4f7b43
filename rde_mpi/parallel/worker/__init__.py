"""A worker process: `handle` and `crew` are its supervisor's side, `main` and `exit` its own."""
