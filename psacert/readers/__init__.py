"""From files and Python objects to a graph in memory, or to the rows of a coloring."""
