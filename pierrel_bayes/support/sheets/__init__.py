"""Opening workbooks, for the records and for the form alike."""
