"""The BRISK II accident and spill model."""

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.
