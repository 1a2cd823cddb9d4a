"""The L1-TUCKER2 Explorer app and its command. Only `explorer.stacks` is public."""
