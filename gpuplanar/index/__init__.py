"""PathIndex: its order, structure, weights, queries and file. These modules are private."""
