"""The sample's inputs of the fundamental spreads, and EIOPA's published ones."""

import csv
from functools import cache

from support import SAMPLE
from support.dossiers import EIOPA, read_rows

AVERAGES = SAMPLE / "eiopa-long-term-spreads.csv"
PROBABILITIES = SAMPLE / "eiopa-default-probabilities.csv"
FILES = [*EIOPA, AVERAGES, PROBABILITIES]


@cache
def sample_rows():
    return tuple(read_rows(*FILES))


def published_cells(lines):
    """By date, area, sector, step, maturity and figure, all as text."""
    return {
        (row["date"], row["area"], row["sector"], row["cqs"], maturity, row["figure"]): row[maturity]
        for row in csv.DictReader(lines)
        for maturity in filter(str.isdigit, row)
    }


def differing_cells(published, printed):
    """Of `published`, those that the text of a spreads.csv lacks or gives otherwise."""
    ours = {tuple(row.values())[:5]: row for row in csv.DictReader(printed.splitlines())}
    return [key for key, value in published.items() if ours.get(key[:5], {}).get(key[5]) != value]
