"""How the work is run: the cache, threads, compiling, and giving way. It knows no optics."""
