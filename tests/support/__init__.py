"""What the system tests, the benchmark and the soak share."""
