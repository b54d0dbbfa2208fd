"""The aogui application: a command line and a window over `aosynth`."""
