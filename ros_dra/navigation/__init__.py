"""From where a robot wants to go to a route: round obstacles, and past other robots."""
