"""The values that the stages hand to one another."""
