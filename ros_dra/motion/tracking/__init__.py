"""Follow a route, with velocity commands or with goals for a planner."""
