"""Reading what a Longcurve has published, from outside it: with no database, and nothing taken on trust."""
