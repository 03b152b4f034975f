"""The topics on which robots hear each other."""
