"""Seeded: a table in a random ordinary form reads back the same; a damaged one gives no traceback."""

import csv
import datetime as dt
import gzip
import io
import math
import random
import zipfile
from decimal import Decimal

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.market.rows import Quote
from support import SAMPLE
from support.saving import WORKBOOKS, Formatted, read

DATE_FORMS = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d %b %Y",
    "%B %d, %Y",
    "%Y-%m-%d 17:30",
    "serial",
]
TENOR_FORMS = ["{years}Y", "{years} years", "{months}M", "{years}"]
UNITS = [("rate_pct", 0), ("Rate (%)", 0), ("rate_bp", 2), ("Rate (bp)", 2), ("rate_decimal", -2)]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
JUNK = [
    '"',
    ",",
    ";",
    "\n",
    "\r",
    "\0",
    "#REF!",
    "1e999",
    "-",
    "%",
    "(",
    "é",
    "9" * 400,
    "\t",
    "date",
    "0",
    "²",
]


class Writer:
    """One way, of many, to write down some quotes."""

    def __init__(self, seed, workbook):
        self.random = random.Random(seed)
        choice = self.random.choice
        self.workbook = workbook
        self.date_form, self.tenor_form = choice(DATE_FORMS), choice(TENOR_FORMS)
        self.shape = choice(["long", "long", "tenors across", "dates across"])
        self.heading, self.shift = choice(UNITS if self.shape == "long" else UNITS[:1])
        self.mark, self.negative = choice(".,"), choice(["-{}", "−{}", "({})"])
        self.as_per_cent = self.shift == 0 and choice([True, False])
        self.typed = workbook and choice([True, True, False])
        # One day past the 12th, and one rate that only per cent fits: the file can tell what it means.
        self.dates = [
            dt.date(2026, 6, 30) - dt.timedelta(days) for days in (0, *self.random.sample(range(1, 9000), 2))
        ]
        self.years = sorted(self.random.sample(range(1, 60), 4))
        self.rates = {
            (date, years): Decimal(self.random.randint(-9000, 90000)).scaleb(-4)
            for date in self.dates
            for years in self.years
        }
        self.rates[self.dates[0], self.years[0]] = Decimal("2.5001")
        self.rates[self.dates[1], self.years[1]] = None

    def quotes(self):
        given = [(key, rate) for key, rate in self.rates.items() if rate is not None]
        return sorted(
            Quote(date, "EUR", "swap", 12 * years, "", float(rate)) for (date, years), rate in given
        )

    def date(self, date):
        if self.date_form == "serial":
            return (date - dt.date(1899, 12, 30)).days
        return date if self.typed else date.strftime(self.date_form)

    def tenor(self, years):
        return self.tenor_form.format(years=years, months=12 * years)

    def rate(self, date, years):
        rate = self.rates[date, years]
        if rate is None:
            return self.random.choice(["", "N/A", "ND", "."])
        if self.typed:
            return Formatted(float(rate) / 100) if self.as_per_cent else float(rate.scaleb(self.shift))
        text = f"{abs(rate).scaleb(self.shift):f}".replace(".", self.mark) + "%" * self.as_per_cent
        return self.negative.format(text) if rate < 0 else text

    def table(self):
        if self.shape == "tenors across":
            body = [
                [self.date(date), *(self.rate(date, years) for years in self.years)] for date in self.dates
            ]
            return [["Date", *map(self.tenor, self.years)], *body]
        if self.shape == "dates across":
            body = [
                [self.tenor(years), *(self.rate(date, years) for date in self.dates)] for years in self.years
            ]
            return [["Tenor", *map(self.date, self.dates)], *body]
        case = self.random.choice([str.lower, str.upper, " {} ".format])
        header = [
            "Date",
            "Currency",
            "Instrument",
            self.random.choice(["Tenor", "Maturity"]),
            self.heading,
            "Desk",
        ]
        body = [
            [self.date(date), case("EUR"), case("swap"), self.tenor(years), self.rate(date, years), "a; b, c"]
            for date, years in self.rates
        ]
        order = self.random.sample(range(6), 6)
        return [[row[place] for place in order] for row in [list(map(case, header)), *body, body[0]]]

    def rows(self):
        margin = [""] * self.random.randrange(3)
        rows = [margin + row for row in self.table()]
        rows.insert(self.random.randrange(len(rows)), [])
        above = self.random.choice([[], [["Courbe d'été, 2026"], []], [["Exported", "2026-07-01"]]])
        return above + rows + self.random.choice([[], [[], ["Source: the desk; mid, at close"]]])

    def content(self):
        choice = self.random.choice
        if self.workbook:
            return self.workbook({"Notes": [["Read me"]], "Rates": self.rows()})
        delimiter, line_end, stream = choice(",;\t"), choice(["\n", "\r\n", "\r"]), io.StringIO()
        stream.write(choice(["", f"sep={delimiter}{line_end}"]))
        quoting = choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(stream, delimiter=delimiter, lineterminator=line_end, quoting=quoting).writerows(
            self.rows()
        )
        encoding = choice(ENCODINGS)
        content = stream.getvalue().replace("−", "–" if encoding == "cp1252" else "−").encode(encoding)
        return gzip.compress(content, mtime=0) if choice([True, False, False]) else content


@pytest.mark.parametrize(("workbook", "count"), [(None, 400), *((save, 10) for save in WORKBOOKS)])
def test_an_ordinary_form_reads_back_the_same(workbook, count):
    for seed in range(count):
        writer = Writer(f"{workbook and workbook.__name__} {seed}", workbook)
        options = {} if writer.shape == "long" else {"currency": "EUR", "instrument": "swap"}
        file = read(writer.content(), **options)
        assert (sorted(file.rows), file.warnings) == (writer.quotes(), ()), seed
        assert any("1 missing quote" in note for note in file.notes), seed


def damaged(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(content) + 1)
        end = start + chance.choice([0, 1, 1, 5, 40, len(content)])
        same_length = chance.randbytes(len(content[start:end][:40]))
        content[start:end] = chance.choice(
            [b"", chance.choice(JUNK).encode(), same_length, content[:start][-30:]]
        )
    return bytes(content)


def damaged_inside(content, chance):
    """A sound archive, so that the damage gets past its checksums."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return bytes(chance.randrange(256) if chance.random() < 0.001 else byte for byte in content)
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(stream, "w") as target:
        victim = chance.choice([name for name in source.namelist() if name.endswith(".xml")])
        for name in source.namelist():
            target.writestr(name, damaged(source.read(name), chance) if name == victim else source.read(name))
    return stream.getvalue()


def outcome(content):
    try:
        rows = read(content, currency="EUR", instrument="swap").rows
    except Refusal as refusal:
        return "refused" if "in.csv" in str(refusal) else "refused without the file's name"
    numbers = [value for row in rows for value in row if isinstance(value, float | Decimal)]
    return "read" if rows and all(map(math.isfinite, numbers)) else "read as nonsense"


def test_damaged_text_gives_a_result_or_a_refusal():
    files = [Writer(seed, None).content() for seed in range(10)]
    files += [(SAMPLE / name).read_bytes()[:400] for name in ("macro.csv", "eiopa-adjustments.csv")]
    files += [
        b"time,amount\n1,100\n2.5,200\n",
        b"date,currency,id,price,time,amount\n2026-06-30,CNY,B,99,1,3\n2026-06-30,CNY,B,99,2,103\n",
        b"date,id,coupon_pct,maturity,frequency,clean_price\n30/06/2026,A,4,01/02/2030,1,99\n",
        b"DATE,GDPA\n2023-01-01,100\n2024-01-01,104\n",
        b"Date,SVENY01,SVENY02\n2026-06-29,4.1,NA\n2026-06-30,4.1,4.2\n",
    ]
    chance = random.Random(1)
    assert {outcome(damaged(content, chance)) for content in files for _ in range(100)} == {"read", "refused"}


@pytest.mark.parametrize("workbook", WORKBOOKS)
def test_a_damaged_workbook_gives_a_result_or_a_refusal(workbook):
    content, chance = Writer(1, workbook).content(), random.Random(1)
    outcomes = {outcome(damage(content, chance)) for damage in (damaged, damaged_inside) for _ in range(10)}
    assert {"refused"} <= outcomes <= {"read", "refused"}
