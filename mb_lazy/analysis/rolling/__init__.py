"""Planning period by period: a forecast, a set around it, and misses that feed back into its size."""
