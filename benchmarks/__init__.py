"""Speed and memory, measured against baselines."""
