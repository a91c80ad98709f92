//! Characters as pdflatex takes them with the T1 encoding and no further package.

use crate::digest::{FAIL, PASS};
use crate::math::GREEK;

/// Each accent's command and combining mark, the letters beyond Latin-1 that have it, and their
/// bases.
const ACCENTS: [(char, char, &str, &str); 15] = [
    ('`', '\u{300}', "ǸǹẀẁỲỳ", "NnWwYy"),
    ('\'', '\u{301}', "ĆćĹĺŃńŔŕŚśŹźǴǵḰḱḾḿṔṕẂẃ", "CcLlNnRrSsZzGgKkMmPpWw"),
    ('^', '\u{302}', "ĈĉĜĝĤĥĴĵŜŝŴŵŶŷẐẑ", "CcGgHhJjSsWwYyZz"),
    ('~', '\u{303}', "ĨĩŨũṼṽẼẽỸỹ", "IiUuVvEeYy"),
    ('=', '\u{304}', "ĀāĒēĪīŌōŪūȲȳḠḡ", "AaEeIiOoUuYyGg"),
    ('u', '\u{306}', "ĂăĔĕĞğĬĭŎŏŬŭ", "AaEeGgIiOoUu"),
    (
        '.',
        '\u{307}',
        "ĊċĖėĠġİŻżȦȧȮȯḂḃḊḋḞḟḢḣṀṁṄṅṖṗṘṙṠṡṪṫẆẇẊẋẎẏ",
        "CcEeGgIZzAaOoBbDdFfHhMmNnPpRrSsTtWwXxYy",
    ),
    ('"', '\u{308}', "ŸḦḧẄẅẌẍẗ", "YHhWwXxt"),
    ('r', '\u{30a}', "Ůůẘẙ", "Uuwy"),
    ('H', '\u{30b}', "ŐőŰű", "OoUu"),
    ('v', '\u{30c}', "ČčĎďĚěĽľŇňŘřŠšŤťŽžǍǎǏǐǑǒǓǔǦǧǨǩǰȞȟ", "CcDdEeLlNnRrSsTtZzAaIiOoUuGgKkjHh"),
    (
        'd',
        '\u{323}',
        "ḄḅḌḍḤḥḲḳḶḷṂṃṆṇṚṛṢṣṬṭṾṿẈẉẒẓẠạẸẹỊịỌọỤụỴỵ",
        "BbDdHhKkLlMmNnRrSsTtVvWwZzAaEeIiOoUuYy",
    ),
    ('c', '\u{327}', "ĢģĶķĻļŅņŖŗŞşŢţȨȩḐḑḨḩ", "GgKkLlNnRrSsTtEeDdHh"),
    ('k', '\u{328}', "ĄąĘęĮįŲųǪǫ", "AaEeIiUuOo"),
    ('b', '\u{331}', "ḆḇḎḏḴḵḺḻṈṉṞṟṮṯẔẕẖ", "BbDdKkLlNnRrTtZzh"),
];

/// Commands of text mode, each after its character.
const TEXT: &str = r"\\textbackslash ^\textasciicircum ~\textasciitilde Ł\L ł\l Đ\DJ đ\dj Œ\OE œ\oe
    ı\i Ŋ\NG ŋ\ng Ĳ\IJ ĳ\ij Å\AA €\texteuro ‰\textperthousand ℃\textcelsius †\dag ‡\ddag
    •\textbullet ™\texttrademark „\quotedblbase ‚\quotesinglbase ‹\guilsinglleft ›\guilsinglright";

/// The commands of mathematical characters. Unicode has a second Ω for the ohm, and a second Δ for
/// an increment.
const MATHEMATICS: &str = r"Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi
    Ψ\Psi Ω\Omega Ω\Omega ∆\Delta ε\varepsilon ϵ\epsilon φ\varphi ϕ\phi ϑ\vartheta ϖ\varpi ϱ\varrho
    −- ∓\mp ⋅\cdot ∙\cdot ∘\circ ∗\ast ⊗\otimes ⊕\oplus √\surd ∞\infty ∂\partial ∇\nabla ∑\sum
    ∏\prod ∫\int ∬\int\!\!\int ∮\oint ≤\leq ≥\geq ⩽\leq ⩾\geq ≠\neq ≈\approx ≃\simeq ≅\cong ≡\equiv
    ∼\sim ∝\propto ≪\ll ≫\gg ⊥\perp ⟂\perp ∥\parallel ‖\| ∣\mid ∠\angle ∈\in ∉\notin ∋\ni ⊂\subset
    ⊃\supset ⊆\subseteq ⊇\supseteq ∪\cup ∩\cap ∖\setminus ∅\emptyset ∀\forall ∃\exists ∧\wedge ∨\vee
    →\to ←\leftarrow ↔\leftrightarrow ↑\uparrow ↓\downarrow ⇒\Rightarrow ⇐\Leftarrow
    ⇔\Leftrightarrow ↦\mapsto ⟨\langle ⟩\rangle ⌊\lfloor ⌋\rfloor ⌈\lceil ⌉\rceil ⋯\cdots ′' ″''
    ℓ\ell ℏ\hbar ℜ\Re ℑ\Im ℝ\mathbf{R} ℕ\mathbf{N} ℤ\mathbf{Z} ℂ\mathbf{C} ⅓\frac13 ⅔\frac23";

/// Characters that are set as others, and those others.
const ALIKE: [&str; 2] =
    ["ΑΒΕΖΗΙΚΜΝΟΡΤΧο\u{212a}‐‑\u{2002}\u{2003}\u{2009}\u{202f}", "ABEZHIKMNOPTXoK--    "];
const SUPERSCRIPTS: [&str; 2] = ["⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺⁽⁾ⁿⁱ", "0123456789-+()ni"];
const SUBSCRIPTS: [&str; 2] = ["₀₁₂₃₄₅₆₇₈₉₋₊₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜₓ", "0123456789-+()aehijklmnoprstx"];
/// Romanian has a comma where other languages have a cedilla.
const WITH_COMMA: [&str; 2] = ["ȘșȚț", "SsTt"];

/// Plain text. A character that has no form here is written by its code point.
pub(crate) fn spell(text: &str) -> String {
    let mut characters = text.chars().peekable();
    let mut spelt = String::new();
    while let Some(character) = characters.next() {
        let accent = ACCENTS.iter().find(|accent| characters.peek() == Some(&accent.1));
        match accent.filter(|_| character.is_ascii_alphabetic()) {
            Some(&(command, ..)) => {
                characters.next();
                spelt += &accented(command, character);
            }
            None => spelt += &symbol(character),
        }
    }
    spelt
}

fn symbol(c: char) -> String {
    let in_list = |list: &'static str| list.split_whitespace().find_map(|own| own.strip_prefix(c));
    let counterpart = |[from, to]: [&str; 2]| {
        from.chars().zip(to.chars()).find_map(|(own, other)| (own == c).then_some(other))
    };
    let with_accent =
        |&(command, _, letters, bases): &_| Some(accented(command, counterpart([letters, bases])?));
    match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        ' '..='}' if c != '\\' && c != '^' => c.into(),
        FAIL => "$\\times$".into(),
        PASS => "$\\surd$".into(),
        _ if let Some(command) = in_list(TEXT) => format!("{command}{{}}"),
        _ if let Some(command) = in_list(MATHEMATICS) => format!("${command}$"),
        _ if let Some(other) = counterpart(ALIKE) => other.into(),
        _ if let Some(sign) = counterpart(SUPERSCRIPTS) => format!("\\textsuperscript{{{sign}}}"),
        _ if let Some(sign) = counterpart(SUBSCRIPTS) => format!("\\textsubscript{{{sign}}}"),
        _ if let Some(base) = counterpart(WITH_COMMA) => format!("\\textcommabelow{{{base}}}"),
        _ if let Some(letter) = ACCENTS.iter().find_map(with_accent) => letter,
        'α'..='ω' => format!("$\\{}$", GREEK[c as usize - 'α' as usize]),
        '\u{a0}'..='ÿ' | '–' | '—' | '‘' | '’' | '“' | '”' | '…' => c.into(),
        _ if c.is_control() => " ".into(),
        _ => format!("[U+{:04X}]", c as u32),
    }
}

/// An accent above takes the place of the dot of an i or a j.
fn accented(command: char, base: char) -> String {
    let is_dotless = "ij".contains(base) && !"dckb".contains(command);
    format!("\\{command}{{{}{base}}}", if is_dotless { "\\" } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_and_signs_have_their_standard_forms() {
        for (text, expected) in [
            ("ΔT → ∞", r"$\Delta$T $\to$ $\infty$"),
            ("Dvořák, Erdős, Łódź", r"Dvo\v{r}ák, Erd\H{o}s, \L{}ód\'{z}"),
            ("r\u{30c} ī į ș", r"\v{r} \={\i} \k{i} \textcommabelow{s}"),
            ("∂Ω, Ρ, T₀, m²", r"$\partial$$\Omega$, P, T\textsubscript{0}, m\textsuperscript{2}"),
            (r"a\b^c~", r"a\textbackslash{}b\textasciicircum{}c\textasciitilde{}"),
            ("水", "[U+6C34]"),
        ] {
            assert_eq!(spell(text), expected);
        }
    }

    #[test]
    fn no_greek_letter_is_left_as_a_code_point_and_paired_lists_match() {
        let letters = ('Α'..='Ω').chain('α'..='ω').filter(|letter| letter.is_alphabetic());
        assert!(!spell(&letters.collect::<String>()).contains("U+"));
        let accents = ACCENTS.map(|(_, _, letters, bases)| [letters, bases]);
        for [from, to] in accents.into_iter().chain([ALIKE, SUPERSCRIPTS, SUBSCRIPTS, WITH_COMMA]) {
            assert_eq!(from.chars().count(), to.chars().count(), "{from}");
        }
    }
}
