"""Graph kernels, each with its route to the Stein statistic."""
