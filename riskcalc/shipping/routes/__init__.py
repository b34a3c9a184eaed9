"""Ships and where they sail: the route net, its traffic, and typical ships."""
