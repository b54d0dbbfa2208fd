"""What is plotted, as plain data. `shapes` is light to import; the other modules compute."""
