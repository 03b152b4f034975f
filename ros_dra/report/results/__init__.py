"""From a recording to figures, tables and text."""
