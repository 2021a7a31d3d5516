"""Plain functions over arrays: section, frame, fender and stress. No files, and no randomness."""
