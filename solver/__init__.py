"""L1-norm TUCKER2 decomposition."""
