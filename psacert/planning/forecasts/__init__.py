"""What encoding a graph will give, worked out before any of its lists is drawn."""
