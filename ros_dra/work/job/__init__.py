"""A job: sweep each cell one time, share out what is left, and go home."""
