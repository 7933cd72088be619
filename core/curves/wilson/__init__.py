"""Methods on Wilson's kernel: Smith-Wilson, with a stated UFR or one that the market decides."""
