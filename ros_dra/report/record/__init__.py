"""Keep what happens in a run, from a simulation or from a real team."""
