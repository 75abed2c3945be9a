"""From results to means and intervals."""
