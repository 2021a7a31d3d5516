"""An anchored sheet-pile quay: its wall, and its ties."""
