//! Writes a derivation as a LaTeX document. It needs only packages that every installation has.

use super::figures::{Inference, Premise};
use super::{Derivation, Letter, Piece, Sign};
use crate::text::MARK;
use std::fmt::Write;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[landscape, margin=1.5cm]{geometry}
\usepackage{amsmath, graphicx}
\pagestyle{empty}

% \inference{rule}{premises}{conclusion}. The conclusions of neighbouring premises share a baseline.
\newcommand{\inference}[3]{\begin{array}[b]{@{}c@{}}#2\\[1pt]\hline\rule{0pt}{2.4ex}#3\end{array}%
  \,\raisebox{2.3ex}{\scriptsize\texttt{#1}}}
% A formula on a line of its own, shrunk if it is wider than the page.
\newcommand{\fitted}[1]{\par\bigskip\noindent
  \resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{$#1$}\par}

\begin{document}
";

pub fn document(derivation: &Derivation) -> String {
    let mut latex = format!("% {MARK}\n{PREAMBLE}");
    for figure in &derivation.figures {
        let heading = figure.name.as_ref().map(|name| formula(&[name.clone(), Piece::Sign(Sign::Equals)]));
        _ = writeln!(latex, "\n\\fitted{{{}", heading.unwrap_or_default());
        write_inference(derivation, &figure.tree, 1, &mut latex);
        latex += "}\n";
    }
    latex += "\n\\bigskip\n";
    for line in &derivation.legend {
        _ = writeln!(latex, r"\noindent ${}$\par", formula(line));
    }
    latex + "\\end{document}\n"
}

fn write_inference(derivation: &Derivation, tree: &Inference, depth: usize, latex: &mut String) {
    let judgement = &derivation.judgements[tree.judgement];
    let indent = "  ".repeat(depth);
    _ = writeln!(latex, r"{indent}\inference{{{}}}{{", verbatim(&judgement.rule));
    for (row_index, row) in tree.rows.iter().enumerate() {
        for (index, premise) in row.iter().enumerate() {
            if index > 0 || row_index > 0 {
                _ = writeln!(latex, "{indent}  {}", if index > 0 { r"\qquad" } else { r"\\" });
            }
            match premise {
                Premise::Tree(tree) => write_inference(derivation, tree, depth + 1, latex),
                Premise::Line(line) => _ = writeln!(latex, "{indent}  {}", formula(line)),
            }
        }
    }
    _ = writeln!(latex, "{indent}}}{{{}}}", formula(&judgement.conclusion()));
}

fn formula(line: &[Piece]) -> String {
    let piece_in_latex = |piece: &Piece| match piece {
        Piece::Code(text) => format!(r"\texttt{{{}}}", verbatim(text)),
        Piece::Words(words) => format!(r"\textit{{{}}}", words.replace('…', r"\dots")),
        Piece::Letter(Letter::Rho, number) => format!(r"\rho_{{{number}}}"),
        Piece::Letter(Letter::Gamma, number) => format!(r"\Gamma_{{{number}}}"),
        Piece::Letter(Letter::Part, number) => format!(r"\mathcal{{D}}_{{{number}}}"),
        Piece::Sign(Sign::Turnstile) => r" \vdash ".to_owned(),
        Piece::Sign(Sign::Evaluates) => r" \Rightarrow ".to_owned(),
        Piece::Sign(Sign::HasType) => " : ".to_owned(),
        Piece::Sign(Sign::Equals) => " = ".to_owned(),
        Piece::Sign(Sign::EmptyEnvironment) => r"\emptyset".to_owned(),
        Piece::Sign(Sign::MapsTo) => r" \mapsto ".to_owned(),
    };
    line.iter().map(piece_in_latex).collect()
}

/// Text for the inside of `\texttt`, in which no character has a meaning to TeX. A character that pdfLaTeX may
/// lack is written as its code point.
fn verbatim(text: &str) -> String {
    let mut latex = String::new();
    for character in text.chars() {
        match character {
            // The typewriter font has every ASCII character at its own code. The backquote would form a ligature.
            '#' | '$' | '%' | '&' | '\\' | '^' | '_' | '{' | '}' | '~' | '`' | '"' => {
                _ = write!(latex, r"{{\char{}}}", u32::from(character));
            }
            ' ' => latex += r"\ ",
            '!'..='~' => latex.push(character),
            'À'..='ÿ' if character.is_alphabetic() && !"ÐðÞþ".contains(character) => {
                latex.push(character)
            }
            '…' => latex += r"\dots{}",
            'λ' => latex += r"$\lambda$",
            _ => _ = write!(latex, r"{{\tiny U+{:04X}}}", u32::from(character)),
        }
    }
    latex
}
