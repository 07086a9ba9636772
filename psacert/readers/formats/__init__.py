"""A module for each of `options.GRAPH_FORMATS`, with `recognizes` and `read`."""
