"""How a solve that went wrong is told in its row."""

ERROR = "error"
MACHINE_FAULTS = (ImportError, MemoryError, OSError)
"""Not the case's fault, so they get no row: another try may succeed."""


def error_text(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def refutation(method: str, value: float, prover: str, bound: float) -> str:
    return (
        f"The design of {method} is worth {value:.7g}, which beats the bound of {bound:.7g} from {prover}. "
        "This is a bug in CoMP Explorer; please report it with the problem."
    )
