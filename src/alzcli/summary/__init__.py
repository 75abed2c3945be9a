"""From results to means and intervals, a table for the terminal and a report."""
