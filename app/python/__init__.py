"""What `import longcurve` offers, with pandas. It needs no store, Prefect or Pango, and nothing of POSIX."""
