"""The two ways in which a run refuses to give an answer."""


class InputError(ValueError):
    """The input cannot be used. The message names the key or line, the cause and the remedy."""


class SolveError(RuntimeError):
    """A solution failed its own checks, so no life is given."""


OUT_OF_MEMORY = "Memory ran out. Close other programs, or take a coarser mesh or step."
