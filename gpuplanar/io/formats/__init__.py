"""A reader for each format of text or of meshes."""
