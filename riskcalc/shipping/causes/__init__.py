"""How often ships under way have accidents and discharge oil."""
