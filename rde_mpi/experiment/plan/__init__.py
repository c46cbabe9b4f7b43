"""From a request and what its folder holds, to a job."""
