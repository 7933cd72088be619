"""The public feeds. None is asked until it is named, and none of these addresses has been tried live."""

from typing import Any

_ECB_TENORS = "+".join(f"SR_{tenor}" for tenor in ("3M", "6M", *(f"{years}Y" for years in range(1, 31))))

BUILT_IN: dict[str, dict[str, Any]] = {
    "fed-zero-curve": {
        "description": "Federal Reserve: zero-coupon Treasury yields, the whole history",
        "url": "https://www.federalreserve.gov/data/yield-curve-tables/feds200628.csv",
        "stale_after_days": 14,  # it is brought up to date once a week
        "timeout_seconds": 120,
    },
    "fred-gdp": {
        "description": "FRED: the yearly nominal GDP of the United States",
        "url": "https://fred.stlouisfed.org/graph/fredgraph.csv?id=GDPA",
    },
    "ecb-yield-curve": {
        "description": "European Central Bank: spot rates of AAA euro area government bonds",
        "url": f"https://data-api.ecb.europa.eu/service/data/YC/B.U2.EUR.4F.G_N_A.SV_C_YM.{_ECB_TENORS}"
        "?format=csvdata&startPeriod={start}&endPeriod={end}",
        "stale_after_days": 10,
    },
    "boe-yield-curves": {
        "description": "Bank of England: nominal gilt and OIS spot rates, for the current month only",
        "url": "https://www.bankofengland.co.uk/-/media/boe/files/statistics/yield-curves/"
        "latest-yield-curve-data.zip",
        "stale_after_days": 10,
    },
    "treasury-par-curve": {
        "description": "US Treasury: par yields",
        "url": "https://home.treasury.gov/resource-center/data-chart-center/interest-rates/"
        "daily-treasury-rates.csv/{year}/all"
        "?type=daily_treasury_yield_curve&field_tdr_date_value={year}&_format=csv",
        "stale_after_days": 10,
    },
}
