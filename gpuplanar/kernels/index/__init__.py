"""Building, weighing and querying a PathIndex."""
