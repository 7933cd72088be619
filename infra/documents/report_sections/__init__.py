"""What each section of a report draws and tabulates, as plain data."""
