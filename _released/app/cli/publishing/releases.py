ANNOUNCEMENT_COLUMNS = ["series", "year", "revision", "status"]
