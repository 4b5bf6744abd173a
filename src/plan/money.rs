//! Amounts of money, exactly.

/// In ticks: an hourly rate with four decimals comes to a whole number of them in each minute.
pub(crate) type Money = i128;

pub(crate) const ONE: Money = 600_000;

/// Rounded to four decimals.
pub(crate) fn from_decimal(amount: f64) -> Money {
    (amount * 1e4).round() as Money * (ONE / 10_000)
}

pub(crate) fn to_decimal(amount: Money) -> f64 {
    (amount as f64 / ONE as f64 * 1e6).round() / 1e6
}

/// "3776.80".
pub(crate) fn in_words(amount: Money) -> String {
    let cents = (amount + ONE / 200) / (ONE / 100);
    format!("{}.{:02}", cents / 100, cents % 100)
}
