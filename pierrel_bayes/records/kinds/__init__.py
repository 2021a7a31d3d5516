"""The kinds of record: each one's reader, and its checks against the berth."""
