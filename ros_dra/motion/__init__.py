"""Bodies, poses, routes and scans, and how fast a base may drive."""
