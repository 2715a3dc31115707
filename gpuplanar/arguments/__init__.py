"""The one gate for what callers pass. The modules of this package are private."""
