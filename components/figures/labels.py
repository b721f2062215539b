"""Names, units and numbers as people read them."""

from __future__ import annotations

import math
import re

_SUBSCRIPTS = str.maketrans("0123456789x", "₀₁₂₃₄₅₆₇₈₉ₓ")
_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_FORMULA = re.compile(r"(?<![\w.])Δ?(?:NO[2x]|N2O5?|CO2|SO2|NH3|CH4|CS2|O3|H2[OS]|HNO3|PM(?:10|2\.5|1))(?!\w)")
_UNITS = {"degC": "°C", "degF": "°F", "deg": "°", "1/cm3": "cm⁻³", "1/m3": "m⁻³", "1/s": "s⁻¹", "1/km": "km⁻¹"}
_COLUMNS = {
    "ci_low": "95 % low",
    "ci_high": "95 % high",
    "altitude_m": "altitude (m)",
    "theta_deg": "θ (°)",
    "n_species": "species in common",
    "q_true": "Q(true)",
    "q_robust": "Q(robust)",
}


def pretty(text: str) -> str:
    """A name, a unit or a sentence with real subscripts, superscripts and micro signs."""
    if text in _UNITS:
        return _UNITS[text]
    text = _FORMULA.sub(lambda match: match[0].translate(_SUBSCRIPTS), text)
    text = re.sub(r"(?<=/)(c?m)([23])\b", lambda match: match[1] + match[2].translate(_SUPERSCRIPTS), text)
    text = re.sub(r"\bm3(?=/s)", "m³", text)
    return re.sub(r"\bug(?=/| )", "µg", text)


def label(text: object) -> str:
    """Text for a Plotly figure: `pretty`, and never read as markup. Use it on every name."""
    escaped = pretty(str(text)).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return escaped.replace("%{", "%\u200b{")


def axis_title(name: str, unit: str = "") -> str:
    """`Name (unit)` for a figure."""
    return f"{label(name)} ({label(unit)})" if unit else label(name)


def number(value: float, digits: int = 3) -> str:
    """A value to so many significant digits."""
    if not math.isfinite(value):
        return "n/a"
    return _fixed(value, digits - 1 - _exponent(float(f"{value:.{digits}g}")) if value else 0)


def interval(value: float, low: float, high: float, unit: str = "") -> str:
    """`16.6 mg/km (95 % interval 15.1 to 18.1)`, rounded to the digits that the interval supports."""
    suffix = f" {pretty(unit)}" if unit else ""
    if not (math.isfinite(value) and math.isfinite(high - low) and high > low):
        return f"{number(value)}{suffix}"
    decimals = 1 - _exponent(high - low)
    if decimals < 0:
        decimals = 1 - _exponent((high - low) / 2)
    if value:
        decimals = min(decimals, 3 - _exponent(value))
    shown, first, last = (_fixed(item, decimals) for item in (value, low, high))
    return f"{shown}{suffix} (95 % interval {first} to {last})"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {number(p, 2)}"


def _exponent(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def _fixed(value: float, decimals: int) -> str:
    rounded = round(value, decimals) + 0.0  # Adding zero turns -0.0 into 0.0.
    if rounded and not -5 < _exponent(rounded) < 7:
        power = _exponent(rounded)
        mantissa = f"{rounded / 10**power:.{max(decimals + power, 0)}f}"
        return f"{mantissa} × 10{str(power).translate(_SUPERSCRIPTS)}".replace("-", "−")
    return f"{rounded:,.{max(decimals, 0)}f}".replace("-", "−")


def column_title(name: str) -> str:
    """A result table's column name as a header for people."""
    return _COLUMNS.get(name) or pretty(name.replace("_", " "))
