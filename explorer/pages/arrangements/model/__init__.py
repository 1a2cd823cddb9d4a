"""What the Arrangements page computes and says: its subjects, examples and sentences."""
