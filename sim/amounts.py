"""Amounts as a message gives them."""

DIGITS = 5


def amount_text(number: float) -> str:
    """To five figures, or to the nearest whole number if that has more: `28,031`, `900.03` or `0.25`."""
    number = round(number, 9) + 0.0  # what is left of a difference of sums is no amount
    return f"{number:,.0f}" if abs(number) >= 10 ** (DIGITS - 1) else f"{number:,.{DIGITS}g}"
