//! Help for near misses.

/// The end of a message about an unknown name: the nearest known one, or a short list of them.
pub(crate) fn hint<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    match nearest(name, known.iter().copied()) {
        Some(near) => format!("; did you mean `{near}`?"),
        None if known.is_empty() || known.len() > 24 => String::new(),
        None => format!("; the choices are {}", known.join(", ")),
    }
}

pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (name, letters) = (name.to_lowercase(), name.chars().count());
    let allowed = if letters > 200 { 0 } else { letters.div_ceil(3).min(letters.saturating_sub(1)) };
    known
        .into_iter()
        .filter(|other| other.chars().count().abs_diff(letters) <= allowed && letters <= 200)
        .map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, other)| other)
}

/// What to do about a cost that is not whole.
pub(crate) fn scaling_hint(cost: f64) -> String {
    let is_enough = |factor: &f64| (cost * factor - (cost * factor).round()).abs() < 1e-6;
    let factor = [10.0, 100.0, 1000.0].into_iter().find(is_enough).unwrap_or(10_000.0);
    format!("scale all costs by the same factor: times {factor}, this one is {}", (cost * factor).round())
}
