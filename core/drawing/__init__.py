"""What charts, maps and diagrams show, and their layout. Pages and reports draw the same descriptions."""
