"""Cost functions, and the expected cost of spills."""
