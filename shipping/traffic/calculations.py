"""This part has no calculations of its own. The module stays because its path was released."""
