"""The side studies. Each stands on the shared parts, and the main path needs none of them."""
