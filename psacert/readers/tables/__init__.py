"""Rows, fields, headers, and which two columns are an edge's ends."""
