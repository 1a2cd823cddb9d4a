"""What the Compare page computes."""
