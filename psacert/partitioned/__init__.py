"""From files to a graph whose edges stay on disk."""
