"""A patrol: sweep the territory lap after lap, move its borders, and cover for the absent."""
