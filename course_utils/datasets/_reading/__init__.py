"""Users' own files: from bytes to a grid of text, and from the grid to a table or a triangle."""
