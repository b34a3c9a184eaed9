"""A shipping scenario's accident and spill frequencies, and their calibration against history."""
