//! The macros that carry all styling. A document that defines one first keeps its own.

/// Each name with the rest of its definition.
#[rustfmt::skip]
const MACROS: [(&str, &str); 20] = [
    ("stBussproofs", r"{\def\ScoreOverhang{2pt}\def\defaultHypSeparation{\hskip10pt}}"),
    ("stEbproof", r"{\ebproofset{separation=12pt,label separation=4pt}}"),
    ("stHeading", r"[2]{\par\addvspace{\bigskipamount}\noindent{\raggedright\textbf{#1}\hfill#2\par}\nobreak}"),
    ("stDisplay", r"[1]{\par\addvspace{10pt plus 3pt}{\centering#1\par}\addvspace{10pt plus 3pt}}"),
    ("stJudgment", r"[1]{$\strut#1$}"),
    ("stLines", r"[1]{\renewcommand{\arraystretch}{1}\begin{array}[b]{@{}l@{}}#1\end{array}}"),
    ("stPremises", r"[1]{\begin{tabular}[b]{@{}c@{}}#1\end{tabular}}"),
    ("stNamed", r"[1]{$#1={}$\,\ignorespaces}"),
    ("stSave", r"[2]{\ifcsname stBox#1\endcsname\else\expandafter\newbox\csname stBox#1\endcsname\fi
  \expandafter\sbox\csname stBox#1\endcsname{\ignorespaces#2}\ignorespaces}"),
    ("stUse", r"[1]{\expandafter\usebox\csname stBox#1\endcsname}"),
    ("stBarFrom", r"[1]{\alt<#1->{}{\gdef\theScoreFiller{\hbox to4pt{\vrule width0pt height.4pt\hss}}}\ignorespaces}"),
    ("stKeyword", r"[1]{\textnormal{\sffamily#1}}"),
    ("stVariable", r"[1]{\textnormal{\itshape#1\/}}"),
    ("stString", r"[1]{\textnormal{\ttfamily\frenchspacing#1}}"),
    ("stRule", r"[1]{\textnormal{\rmfamily\scshape#1}}"),
    ("stNote", r"[1]{\textnormal{\frenchspacing#1}}"),
    ("stRedex", r"[1]{\underline{#1}}"),
    ("stProduced", r"[1]{{\ifdefined\usebeamercolor\usebeamercolor[fg]{structure}\fi#1}}"),
    ("stBlank", r"[1]{\lower.4ex\hbox to#1{\cleaders\hbox{\kern.6pt\vrule width.8pt height.5pt\kern.6pt}\hfill}}"),
    ("stCharacter", r##"[1]{\ifnum\ifdefined\Uchar\iffontchar\font"#1 1\else0\fi\else0\fi=1 \symbol{"#1}\else
  \textnormal{\ttfamily U+#1}\fi}"##),
];

/// The definitions of those that some LaTeX uses.
pub fn definitions(latex: &str) -> String {
    let used = MACROS.iter().filter(|(name, _)| latex.contains(&format!("\\{name}")));
    used.map(|(name, definition)| format!("\\providecommand{{\\{name}}}{definition}%\n")).collect()
}
