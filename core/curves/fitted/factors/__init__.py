"""Nelson-Siegel's and Svensson's factors: their fit, their history and their convexity."""
