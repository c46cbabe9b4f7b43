"""The third stage: say whose results a reading holds, convert them, and store them."""
