//! How each symbol looks. Colour is never the only sign: each also has a key, and many a pattern.

use super::roster::Roster;

/// Okabe and Ito's colours, then some of Paul Tol's: all chosen to stay apart for the colour-blind.
const WORK: [[u8; 3]; 10] = [
    [0x00, 0x72, 0xb2],
    [0xe6, 0x9f, 0x00],
    [0x00, 0x9e, 0x73],
    [0xf0, 0xe4, 0x42],
    [0xcc, 0x79, 0xa7],
    [0x56, 0xb4, 0xe9],
    [0xd5, 0x5e, 0x00],
    [0x33, 0x22, 0x88],
    [0x99, 0xdd, 0xbb],
    [0x88, 0x22, 0x55],
];
const PAUSES: [[u8; 3]; 3] = [[0xff, 0xff, 0xff], [0xd9, 0xd9, 0xd9], [0xa6, 0xa6, 0xa6]];

#[derive(Clone, Default)]
pub(crate) struct Look {
    pub fill: [u8; 3],
    /// 0 for none, or one of three hatchings.
    pub pattern: usize,
    /// One character that stands for the symbol.
    pub key: char,
}

impl Look {
    pub fn hex(&self) -> String {
        format!("#{:02x}{:02x}{:02x}", self.fill[0], self.fill[1], self.fill[2])
    }

    /// A pale form of the fill, for behind text.
    pub fn tint(&self) -> u32 {
        self.fill.iter().fold(0, |rgb, &part| (rgb << 8) + (u32::from(part) + 3 * 255) / 4)
    }

    pub fn is_dark(&self) -> bool {
        let [red, green, blue] = self.fill.map(u32::from);
        299 * red + 587 * green + 114 * blue < 125_000
    }
}

/// By symbol.
pub(crate) fn looks(roster: &Roster) -> Vec<Look> {
    let mut looks = vec![Look { key: '.', ..Look::default() }; roster.model.alphabet.len()];
    let mut coloured = 0;
    let mut grey = 0;
    let mut taken = vec![];
    let legend = roster.legend();
    let initials: Vec<_> =
        legend.iter().map(|&symbol| roster.label(symbol).to_uppercase().chars().next()).collect();
    for (&symbol, initial) in legend.iter().zip(&initials) {
        if let Some(&twin) =
            legend.iter().find(|&&other| other < symbol && roster.label(other) == roster.label(symbol))
        {
            looks[symbol] = looks[twin].clone();
            continue;
        }
        let is_pause = !roster.is_work(symbol) && !roster.model.presentation.work.is_empty();
        let label =
            if is_pause { roster.label(symbol).to_lowercase() } else { roster.label(symbol).to_uppercase() };
        // Names such as a1 and a2 differ at the end.
        let is_shared = initials.iter().filter(|other| *other == initial).count() > 1;
        let ending = label.chars().last().filter(|last| is_shared && last.is_ascii_digit());
        let mut keys = ending
            .into_iter()
            .chain(label.chars().filter(char::is_ascii_alphanumeric))
            .chain('A'..='Z')
            .chain('0'..='9')
            .chain('a'..='z');
        let key = keys.find(|key| !taken.contains(key)).unwrap_or('?');
        taken.push(key);
        looks[symbol] = if is_pause {
            grey += 1;
            Look { fill: PAUSES[(grey - 1) % PAUSES.len()], pattern: 0, key }
        } else {
            coloured += 1;
            Look { fill: WORK[(coloured - 1) % WORK.len()], pattern: (coloured - 1) / 4 % 4, key }
        };
    }
    looks
}
