"""Version 1 of the API. It imports django-ninja and pydantic, so only URL modules may import it."""
