"""The names in an evidence pack."""

FORMAT = 1
INDEX = "evidence.json"  # the digest of every other file, and the signature
FIRST_PAGE = "index.html"
TRAIL, EXACT_TRAIL = "trail.csv", "trail.json"  # the CSV guards its cells against spreadsheets
INPUTS, DRAFTS, PUBLISHED, KEYS = "inputs/", "drafts/", "published/", "keys/"
RULES, ROWS = "rules.json", "rows.json"  # in a draft's folder: the very texts that its two digests are of
