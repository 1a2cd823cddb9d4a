"""The methods that the exact solution is compared with, and L1-TUCKER2 above rank 1."""
