"""The label by which staff and files know a subitem. Free of Django."""

# The most pieces that one order line may have.
MAX_PIECES = 2_000


def subitem_label(order: str, line: str, piece: int = 1) -> str:
    """`SO-7/2`, or `SO-7/2#3` for its third piece. The line is escaped, so no two subitems share one."""
    line = line.replace("%", "%25").replace("/", "%2F").replace("#", "%23")
    return f"{order}/{line}" if piece == 1 else f"{order}/{line}#{piece}"
