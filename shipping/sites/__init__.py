"""Transfer sites, platforms and wind farms, and ship impact on an operator's own installation."""
