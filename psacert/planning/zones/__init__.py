"""Plans in which each vertex draws from its own range of the palette."""
