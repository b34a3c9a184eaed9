"""This part has no views of its own. The module stays because its path was released."""
