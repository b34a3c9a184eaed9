"""Measures that reduce the risk, pilotage among them."""
