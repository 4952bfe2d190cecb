"""Speed, as ratios beside a peer or baseline. Run `python -m tests.benchmarks [GROUP ...]`."""
