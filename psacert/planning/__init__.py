"""From a graph to a plan, and to a forecast of it. Nothing here ever sees a drawn list."""
