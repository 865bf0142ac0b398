//! The macros that carry all styling. A document that defines one first keeps its own.

use super::packages::Commands;

/// Each name with the rest of its definition.
#[rustfmt::skip]
const MACROS: &[(&str, &str)] = &[
    ("stBussproofs", r"{\def\ScoreOverhang{2pt}\def\defaultHypSeparation{\hskip10pt}}"),
    ("stEbproof", r"{\ebproofset{separation=12pt,label separation=4pt}}"),
    ("stMathpartir", r"{\mprset{sep=10pt}\def\RightTirName##1{\hbox{##1}}}"),
    // What babel and polyglossia do to punctuation and to the alphabet is not for programs.
    ("stPlain", r"{\ifdefined\languageshorthands\languageshorthands{none}\fi\csname NoAutoSpacing\endcsname
  \csname nofrench@punctuation\endcsname\chardef\%=37 \ifcsname greekscript\endcsname\csname latintext\endcsname\fi}"),
    // The label of an item, or a run-in heading, is still waiting for its paragraph.
    ("stSkip", r"[1]{\par\csname if@inlabel\endcsname\leavevmode\par\fi\csname if@noskipsec\endcsname\leavevmode\par\fi
  \addvspace{#1}}"),
    ("stHeading", r"[2]{\stSkip\bigskipamount\noindent{\raggedright\interlinepenalty10000 \textbf{#1}\hfill#2\par}\nobreak}"),
    ("stDisplay", r"[1]{\stSkip{10pt plus 3pt}{\centering#1\par}\addvspace{10pt plus 3pt}}"),
    // A table whose rows are handed to the page one by one. It breaks wherever text does, unlike a longtable.
    // No setting is in force while it does, since the output routine would meet it.
    ("stRows", r"[2]{{\setbox2\vbox{\offinterlineskip\tabskip0pt
  \halign{\vrule height.805\normalbaselineskip depth.345\normalbaselineskip width0pt#1\cr#2}}%
  \loop{\splittopskip0pt\splitmaxdepth\maxdimen\vbadness10000 \vfuzz\maxdimen\global\setbox1\vsplit2 to0pt}%
  \nointerlineskip\moveright\csname @totalleftmargin\endcsname\hbox to\linewidth{\hfil\stFit{\vbox{\unvbox1}}\hfil}%
  \ifvbox2 \penalty0 \repeat}}"),
    ("stFit", r"[1]{#1}"),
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
    // The first typewriter font has its own straight quotes, and needs no font of symbols.
    ("stUpright", r"[2]{{\edef\stFont{\csname f@encoding\endcsname\ttdefault}\def\stFirst{OT1cmtt}%
  \ifx\stFont\stFirst\symbol{#1}\else#2\fi}}"),
    ("stCyrillic", r"[2]{\ifcsname T@T2A\endcsname{\fontencoding{T2A}\selectfont\symbol{#2}}\else\stCharacter{#1}\fi}"),
    ("stCharacter", r##"[1]{\ifnum\ifdefined\Uchar\iffontchar\font"#1 1\else0\fi\else0\fi=1 \symbol{"#1}\else
  \textnormal{\ttfamily U+#1}\fi}"##),
];

/// The definitions of those that some LaTeX uses, directly or through another.
pub fn definitions(commands: &Commands<'_>) -> String {
    let direct = MACROS.iter().filter(|(name, _)| commands.has(name));
    let inner: Vec<Commands<'_>> = direct.map(|(_, definition)| Commands::of(definition)).collect();
    let used = MACROS.iter().filter(|(name, _)| commands.has(name) || inner.iter().any(|user| user.has(name)));
    used.map(|(name, definition)| format!("\\providecommand{{\\{name}}}{definition}%\n")).collect()
}
