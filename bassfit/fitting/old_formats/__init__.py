"""How saved fits of formats 1 and 2, and saved families of format 1, are forecast.

They must keep their forecasts, so nothing here may change. No new fit uses it.
"""
