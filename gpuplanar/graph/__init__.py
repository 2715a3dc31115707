"""Graph, and what it is made from. These modules are private."""
