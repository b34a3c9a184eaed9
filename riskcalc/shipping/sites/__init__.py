"""Accidents and spills at fixed places: platforms, wind farms and transfer sites."""
