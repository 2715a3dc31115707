"""What the columns of a table mean, and where on earth it lies. These modules are private."""
