"""What an accident spills, by substance and size class."""
