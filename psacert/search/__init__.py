"""From a coloring problem to a coloring. It serves `color`, the zone planner and recovery alike.

Every search counts its work and never looks at a clock, so no result depends on the machine.
"""
