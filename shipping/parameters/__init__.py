"""Departures from the published parameters, shipping scenarios with their measures, and grounding areas."""
