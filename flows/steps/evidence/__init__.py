"""What an auditor is given: the trail, and the evidence pack of a month."""
