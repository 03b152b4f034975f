"""Revisions of a running team's scenario: how they are made, spread and kept."""
