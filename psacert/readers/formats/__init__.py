"""A module for each of `options.GRAPH_FORMATS`, with `recognizes` and `read`.

A text format's `recognizes` is given the file, and its first line that is neither blank nor a
comment; a binary one's, the file and the memory limit. `OPTIONS` lists the reading options that
apply, and `COLUMNS` the ends of a format that could be taken for a table. A binary format with
`cells_of` can also be read as any of the formats that are rows of text; a spreadsheet has
only that, and no `read`.
"""
