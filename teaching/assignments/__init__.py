"""Each assignment's key: the ranges of its numbers, the correct answers and the hidden cases."""
