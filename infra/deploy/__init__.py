"""Files for running Longcurve in containers, and the script that sets up their bucket."""
