"""One HTML page that opens offline, and its figures as PDF and PNG."""
