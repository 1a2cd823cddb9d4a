"""What the Denoise page and the denoise command compute."""
