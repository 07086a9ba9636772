"""Colorings, exports and plots as files."""
