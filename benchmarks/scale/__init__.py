"""A register of 50 or 500 installations, and how its pages, edits, exports and checks hold up."""
