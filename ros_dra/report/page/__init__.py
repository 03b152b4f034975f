"""The web page of a run, live or saved. Its HTML, CSS and scripts are in ``static/``."""
