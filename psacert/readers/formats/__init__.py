"""A module for each of `options.GRAPH_FORMATS`, with `recognizes` and `read`.

`recognizes` is given the file, and its first line that is neither blank nor a comment.
"""
