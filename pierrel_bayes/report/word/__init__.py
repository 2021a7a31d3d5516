"""Each berth's maintenance plan as a Word document, from the same templates and charts as the report."""
