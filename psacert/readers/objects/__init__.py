"""Graphs that are Python objects. Their libraries are recognized by shape, never imported."""
