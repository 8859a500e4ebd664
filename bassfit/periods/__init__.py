"""Labels to periods, and the calendars that periods sit on."""
