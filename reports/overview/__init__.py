"""An authority's overview of a year's submissions."""
