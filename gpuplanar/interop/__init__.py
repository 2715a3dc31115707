"""Other libraries. NetworkX finds its backend here; the modules are private."""
