"""The Monte Carlo engine, p-values, results and the tests."""
