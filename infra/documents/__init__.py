"""What Longcurve writes: PDF reports, charts and workbooks."""
