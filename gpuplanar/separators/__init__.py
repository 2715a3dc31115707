"""Separators and what is built from them. These modules are private."""
