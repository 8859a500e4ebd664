"""From a forecast to an order, and to the chance of meeting a target."""
