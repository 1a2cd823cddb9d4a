"""What the Hyperplanes page computes: presets, the stack behind them, and the words for both."""
