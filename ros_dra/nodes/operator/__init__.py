"""The nodes behind an operator's commands."""
