"""Where things stand in EIOPA's Term_Structures workbook. Rows and columns count from 0."""

from typing import NamedTuple

FRONT_SHEET = "Main_Menu"  # its first cell holds the date
SHOCK_FACTORS_SHEET = "Shocks"  # only in EIOPA's own workbooks
SHEETS = {
    "base": "RFR_spot_no_VA",
    "va": "RFR_spot_with_VA",
    "shock_up": "Spot_NO_VA_shock_UP",
    "shock_down": "Spot_NO_VA_shock_DOWN",
    "va_shock_up": "Spot_WITH_VA_shock_UP",
    "va_shock_down": "Spot_WITH_VA_shock_DOWN",
}
# A currency without a VA repeats these on the sheets with VA, and has NO_VA in that row.
WITHOUT_VA = {"va": "base", "va_shock_up": "shock_up", "va_shock_down": "shock_down"}
NO_VA = "n/a"

LABEL_COLUMN = 1
NAME_ROW, CODE_ROW, FIRST_PARAMETER_ROW, VA_ROW, FIRST_RATE_ROW = 1, 2, 3, 9, 10
PARAMETER_LABELS = ("Coupon_freq", "LLP", "Convergence", "UFR", "alpha", "CRA", "VA")
LONGEST_MATURITY = 150


class Area(NamedTuple):
    """A column. It is the one to read for its currency, unless it `repeats` another's."""

    name: str
    code: str
    currency: str
    repeats: bool = False

    def in_year(self, year: int) -> "Area":
        own_currency, euro_from = _BEFORE_THE_EURO.get(self.code, ("", 0))
        return Area(self.name, self.code, own_currency) if year < euro_from else self


_BEFORE_THE_EURO = {"HR": ("HRK", 2023), "BG": ("BGN", 2026)}

# The columns of the 2026 workbook, in its order.
AREAS = (
    Area("Euro", "EUR", "EUR"),
    Area("Austria", "AT", "EUR", repeats=True),
    Area("Belgium", "BE", "EUR", repeats=True),
    Area("Bulgaria", "BG", "EUR", repeats=True),
    Area("Croatia", "HR", "EUR", repeats=True),
    Area("Cyprus", "CY", "EUR", repeats=True),
    Area("Czechia", "CZ", "CZK"),
    Area("Denmark", "DK", "DKK"),
    Area("Estonia", "EE", "EUR", repeats=True),
    Area("Finland", "FI", "EUR", repeats=True),
    Area("France", "FR", "EUR", repeats=True),
    Area("Germany", "DE", "EUR", repeats=True),
    Area("Greece", "GR", "EUR", repeats=True),
    Area("Hungary", "HU", "HUF"),
    Area("Iceland", "IS", "ISK"),
    Area("Ireland", "IE", "EUR", repeats=True),
    Area("Italy", "IT", "EUR", repeats=True),
    Area("Latvia", "LV", "EUR", repeats=True),
    Area("Liechtenstein", "LI", "CHF", repeats=True),
    Area("Lithuania", "LT", "EUR", repeats=True),
    Area("Luxembourg", "LU", "EUR", repeats=True),
    Area("Malta", "MT", "EUR", repeats=True),
    Area("Netherlands", "NL", "EUR", repeats=True),
    Area("Norway", "NO", "NOK"),
    Area("Poland", "PL", "PLN"),
    Area("Portugal", "PT", "EUR", repeats=True),
    Area("Romania", "RO", "RON"),
    Area("Slovakia", "SK", "EUR", repeats=True),
    Area("Slovenia", "SI", "EUR", repeats=True),
    Area("Spain", "ES", "EUR", repeats=True),
    Area("Sweden", "SE", "SEK"),
    Area("Switzerland", "CH", "CHF"),
    Area("United Kingdom", "GB", "GBP"),
    Area("Australia", "AU", "AUD"),
    Area("Canada", "CA", "CAD"),
    Area("China", "CN", "CNY"),
    Area("Colombia", "CO", "COP"),
    Area("Hong Kong", "HK", "HKD"),
    Area("Japan", "JP", "JPY"),
    Area("Taiwan", "TW", "TWD"),
    Area("United States", "US", "USD"),
)
# Columns that EIOPA has dropped. They follow the others in a month that has their currency.
FORMER_AREAS = (
    Area("Russia", "RU", "RUB"),
    Area("Brazil", "BR", "BRL"),
    Area("Chile", "CL", "CLP"),
    Area("India", "IN", "INR"),
    Area("Malaysia", "MY", "MYR"),
    Area("Mexico", "MX", "MXN"),
    Area("New Zealand", "NZ", "NZD"),
    Area("Singapore", "SG", "SGD"),
    Area("South Africa", "ZA", "ZAR"),
    Area("South Korea", "KR", "KRW"),
    Area("Thailand", "TH", "THB"),
    Area("Turkey", "TR", "TRY"),
)
