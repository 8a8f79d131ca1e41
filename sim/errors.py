"""The one error that bad input raises, and the one warning."""

MOST_PROBLEMS_SHOWN = 40


class InputError(ValueError):
    """Something in the user's files or arguments is wrong.

    `problems` holds one sentence for each fault, which names where it is, the value and the remedy.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        hidden = len(self.problems) - MOST_PROBLEMS_SHOWN
        rest = [f"... and {hidden:,} more. `cityhaul check` lists them all."] if hidden > 0 else []
        return "\n".join([*self.problems[:MOST_PROBLEMS_SHOWN], *rest])


class InputWarning(UserWarning):
    """Something in the user's files was read, but may not be what they meant."""
