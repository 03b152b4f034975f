"""The lines along which a tool covers a floor, and what it touches."""
