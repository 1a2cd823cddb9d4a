"""The Hyperplanes page."""
