"""Preparing, checking, approving and sending a submission."""
