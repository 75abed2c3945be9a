"""What people read: the pages with their figures, and the terminal's tables."""
