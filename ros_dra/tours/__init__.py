"""The order in which to sweep some cells, and the time that it takes."""
