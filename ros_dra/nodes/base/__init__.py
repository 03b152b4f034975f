"""A real base's topics: pose, scan, battery, and Nav2's interfaces."""
