"""How findings are named and grouped."""

from longcurve.core.review.findings import Check, Severity, against_limit, grouped


def warning(curve, message, check=Check.RULE_CHANGE, measured=1):
    return against_limit(check, Severity.WARNING, curve, message, measured, 0, tenor="20Y")


def test_findings_of_one_kind_and_cause_are_one_with_their_curves_listed():
    findings = [
        warning("EUR", "A."),
        warning("USD", "B."),
        warning("GBP", "A."),
        warning("CHF", "A.", Check.PROVISIONAL),
        warning("JPY", "A.", measured=0),
        warning("", "C."),
        against_limit(Check.INPUTS, Severity.BLOCKING, "NOK", "D.", 1, 0),
    ]
    assert list(map(str, grouped(findings, Severity.WARNING))) == ["EUR, GBP: A.", "USD: B.", "CHF: A.", "C."]
    assert [group.curves for group in grouped(findings)] == [
        ["NOK"], ["EUR", "GBP"], ["USD"], ["CHF"], [], ["JPY"]
    ]  # fmt: skip


def test_only_a_finding_that_failed_names_a_tenor():
    assert (warning("EUR", "").tenor, warning("EUR", "", measured=0).tenor) == ("20Y", "")


def test_the_short_names_that_programs_read():
    checks = (Check.UFR_CHANGE, Check.RULE_CHANGE, Check.PROVISIONAL, Check.VA_MOVE)
    assert [check.short_name for check in checks] == ["ufr-change", "rule-change", "provisional", "va-move"]
