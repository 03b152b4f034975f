"""Packets as numbers on a topic: their layout, their checks and their signatures."""
