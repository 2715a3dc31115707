"""Scans, ragged arrays, lists, components, and Monge and tropical products."""
