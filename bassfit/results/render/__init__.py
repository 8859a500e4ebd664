"""One renderer each for the terminal, the notebook, the HTML page and the workbook."""
