"""The `Curve`, and the methods that make one.

For every method: `curve` (the type), `method` (what a method declares), `methods` (the table of them).
Shared by several: `bootstrap`, `shocks`, `month_ends` (histories), `remarks` (warnings).

method                                    module                  with
smith-wilson                              smith_wilson
first-smoothing-point                     first_smoothing_point
constant-forward                          constant_forward
endogenous-ufr, positive-ufr, prior-ufr   endogenous_ufr          ufr_search, bond_buckets, smith_wilson
nelson-siegel, svensson                   nelson_siegel           factor_fit, decay_search, factor_history
adjusted- and modified-nelson-siegel      modified_nelson_siegel  convexity, and those of nelson_siegel
exponential-spline                        exponential_spline
canadian-ufr                              canadian_ufr            nelson_siegel or exponential_spline
vasicek                                   vasicek                 vasicek_model, vasicek_estimation
fong-vasicek                              fong_vasicek            fong_vasicek_model, fong_vasicek_estimation

The four rows from nelson-siegel share `least_squares`, and the last two share `short_rate`.
"""
