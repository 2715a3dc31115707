"""From what a reader or the resolver found to the arrays of a graph."""
