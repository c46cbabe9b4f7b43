"""A job under MPI: `job` leads through `handshake` to the `leader` and the `follower`s."""
