"""Searches that need no preparing."""
