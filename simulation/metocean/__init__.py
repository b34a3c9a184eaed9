"""Wind and current datasets, coastlines and depth grids."""
