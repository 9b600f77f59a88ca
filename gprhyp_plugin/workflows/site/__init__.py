"""Lines as one site: their places, their common ground, and the objects under them."""
