"""The fault of a table that can be read in more ways than one."""


class Unclear(ValueError):
    """A choice that one option settles. `how` follows the option's name, as in 'to a heading'."""

    def __init__(self, cause: str, option: str, how: str) -> None:
        super().__init__(cause, option, how)
        self.cause, self.option, self.how = cause, option, how

    def __str__(self) -> str:
        return f"{self.cause}. Beside file, set {self.option} {self.how}."

    def for_command(self) -> str:
        return f"{self.cause}. To settle it, set --{self.option.replace('_', '-')} {self.how}."


def unclear_decimal(cause: str) -> Unclear:
    return Unclear(cause, "decimal", 'to "." or ","')
