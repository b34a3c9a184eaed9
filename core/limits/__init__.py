"""What a request may ask of the server: how often, and with how large a body. docs/limits.md states the figures."""
