"""A project's one currency, and the conversion of default prices into it."""

from dataclasses import dataclass

PER_EURO_2023 = {
    "EUR": 1.0,
    "USD": 1.0813,
    "AUD": 1.6288,
    "BRL": 5.401,
    "CAD": 1.4595,
    "CHF": 0.9718,
    "CNY": 7.66,
    "CZK": 24.004,
    "DKK": 7.4509,
    "GBP": 0.86979,
    "INR": 89.3,
    "JPY": 151.99,
    "KRW": 1412.9,
    "MXN": 19.183,
    "NOK": 11.425,
    "NZD": 1.7622,
    "PLN": 4.542,
    "RON": 4.9467,
    "SEK": 11.479,
    "ZAR": 19.955,
}
"""The means of the European Central Bank's daily reference rates of 2023."""


@dataclass(frozen=True)
class Money:
    currency: str = "EUR"
    per_euro: float = 1.0

    def convert(self, amount: float, currency: str) -> float:
        """Return an amount of one of the currencies of `PER_EURO_2023` in the project's."""
        return amount if currency == self.currency else amount / PER_EURO_2023[currency] * self.per_euro

    def describe(self, amount: float, currency: str, per: str, source: str) -> str:
        """Return a default price in words, such as `39.77 EUR/m (43 USD; LandBOSSE, 2017)`."""
        converted = self.convert(amount, currency)
        shown = f"{converted:,.0f}" if converted >= 1000 else f"{converted:.4g}"
        original = "" if currency == self.currency else f"{amount:,.10g} {currency}; "
        return f"{shown} {self.currency}{per} ({original}{source})"
