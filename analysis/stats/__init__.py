"""Statistics on plain arrays. Lower is better throughout."""
