"""Tables in Markdown, as docs/trust.md quotes them."""


def print_table(title, header, rows):
    lines = ["| " + " | ".join(map(str, cells)) + " |" for cells in (header, *rows)]
    print(f"\n\n{title}\n", lines[0], "|---" * len(header) + "|", *lines[1:], "", sep="\n")


def differences(pairs):
    """The range of the first less the second of each pair: in Strehl, and in total error."""
    strehl = [one.strehl - other.strehl for one, other in pairs]
    error = [100 * (one.total_nm / other.total_nm - 1) for one, other in pairs]
    return f"{min(strehl):+.3f} to {max(strehl):+.3f}", f"{min(error):+.1f} to {max(error):+.1f} %"
