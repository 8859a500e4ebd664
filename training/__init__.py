"""The code that makes the numbers which ship: the priors, the guide, the law and the tables."""
