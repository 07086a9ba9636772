"""From a certificate to a proper coloring."""
