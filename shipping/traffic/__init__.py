"""The route net, its traffic and its classes of ship."""
