"""Choosing and dating works under a budget. It sees needs, works and money, and no structure."""
