"""What every package shares: errors, messages, files, seeds, threads and compiling."""
