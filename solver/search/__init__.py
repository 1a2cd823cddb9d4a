"""The exact searches, one a file, and the code that chooses among them."""
