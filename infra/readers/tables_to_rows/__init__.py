"""Finding the table among the cells, and making input rows of it."""
