"""Opening files: any text file or workbook becomes grids of cells, as they are shown."""
