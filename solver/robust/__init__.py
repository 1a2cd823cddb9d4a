"""A Tucker2 fit that keeps outliers out of the cores as well as the factors. Beyond the paper."""
