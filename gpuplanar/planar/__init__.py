"""The embedded containers, and how each is built. These modules are private."""
