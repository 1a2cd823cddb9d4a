"""What the Learn page says and computes."""
