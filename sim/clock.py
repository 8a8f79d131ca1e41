"""Clock times as people read them."""


def format_clock(minutes: float) -> str:
    """`08:30` for 510. The hours run on after midnight, so that 26:00 is two the next morning."""
    hours, rest = divmod(round(abs(minutes)), 60)
    return f"{'-' if minutes <= -0.5 else ''}{hours:02d}:{rest:02d}"
