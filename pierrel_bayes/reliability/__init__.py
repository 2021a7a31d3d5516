"""β and its standard error, design values and FORM, for any limit state."""
