"""The page that `bassfit app` serves: clicks in; a forecast, files and a command out."""
