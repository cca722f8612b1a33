"""From a pattern to hits: the planner, the engines, and the sites that they share."""
