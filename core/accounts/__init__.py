"""Users and organisations: creating and reading them, and what their sessions remember."""
