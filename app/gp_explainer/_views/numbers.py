"""A read-out's value as text, for a page that is shown before any script has run."""

from decimal import ROUND_HALF_UP, Decimal

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def formatted(value: float | str | None, digits: str) -> str:
    """What a slot shows. `format` in `host/text.js` gives the same."""
    if value is None or isinstance(value, str):
        return "–" if value is None else value
    if digits.endswith("%"):
        return formatted(100 * value, digits.replace("%", "f")) + "%"
    if digits.endswith("n"):
        return formatted(value, digits.replace("n", "g") if value % 1 else "0f")
    count, size, fixed = int(digits[:-1]), abs(value), digits.endswith("f")
    if size >= 1e6 or (not fixed and 0 < size < 1e-4):
        lead, power = f"{value:.1e}".split("e")
        return f"{lead}×10{str(int(power)).translate(_SUPERSCRIPTS)}".replace("-", "−")
    if not fixed:
        count = max(count - 1 - int(f"{value:.{count - 1}e}".split("e")[1]), 0)
    rounded = Decimal(float(value)).quantize(Decimal(10) ** -count, ROUND_HALF_UP)
    return f"{rounded:zf}".replace("-", "−")
