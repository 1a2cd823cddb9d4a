"""What the Study page computes."""
