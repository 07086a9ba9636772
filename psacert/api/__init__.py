"""The public functions: they accept anything, check it once, and call the stages."""
