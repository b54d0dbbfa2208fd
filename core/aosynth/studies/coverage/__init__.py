"""Sky coverage: the patrol field, the trials of a star in it, and the chance of finding one."""
