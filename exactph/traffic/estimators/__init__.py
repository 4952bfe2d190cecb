"""Statistics of a trace: long memory, heavy tails and multifractal scaling."""
