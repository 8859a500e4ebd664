"""Where in a table the periods and the sales are."""
