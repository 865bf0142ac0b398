//! The packages that some LaTeX needs. It asks for no other, as some classes clash with amssymb.

use rustc_hash::FxHashSet;

/// The `\usepackage` for the commands in it and for `more`, or nothing if there is no package.
pub fn line(latex: &str, more: &[&str]) -> String {
    let commands: FxHashSet<&str> = commands(latex).collect();
    let is_used = |(_, own): &(&str, &str)| own.split(' ').any(|command| commands.contains(command));
    let used = [("amsmath", AMSMATH), ("amssymb", AMSSYMB)].into_iter().filter(is_used).map(|package| package.0);
    let names: Vec<&str> = used.chain(more.iter().copied()).collect();
    if names.is_empty() { String::new() } else { format!(r"\usepackage{{{}}}", names.join(",")) }
}

fn commands(latex: &str) -> impl Iterator<Item = &str> {
    latex.split('\\').skip(1).filter_map(|rest| rest.split(|letter: char| !letter.is_ascii_alphabetic()).next())
}

/// Those that can stand inside a formula, as a rule file's `latex` forms do.
const AMSMATH: &str = "\
    binom boldsymbol boxed cfrac dbinom dddot dfrac dots dotsb dotsc dotsi dotsm dotso genfrac iint iiint impliedby \
    implies lVert lvert medspace mod mspace negmedspace negthickspace operatorname overleftrightarrow overset pmb \
    pod rVert rvert sideset substack tbinom text tfrac thickspace underleftarrow underleftrightarrow underrightarrow \
    underset varDelta varGamma varLambda varOmega varPhi varPi varPsi varSigma varTheta varUpsilon varXi xleftarrow \
    xrightarrow";

const AMSSYMB: &str = "\
    Bbb Bbbk Box Bumpeq Cap Cup Diamond Doteq Finv Game Join Lleftarrow Lsh Rrightarrow Rsh Subset Supset Vdash \
    Vvdash approxeq backepsilon backprime backsim backsimeq barwedge because beth between bigstar blacklozenge \
    blacksquare blacktriangle blacktriangledown blacktriangleleft blacktriangleright boxdot boxminus boxplus \
    boxtimes bumpeq centerdot checkmark circeq circlearrowleft circlearrowright circledR circledS circledast \
    circledcirc circleddash complement curlyeqprec curlyeqsucc curlyvee curlywedge curvearrowleft curvearrowright \
    daleth dasharrow dashleftarrow dashrightarrow diagdown diagup digamma divideontimes doteqdot dotplus \
    doublebarwedge doublecap doublecup downdownarrows downharpoonleft downharpoonright eqcirc eqsim eqslantgtr \
    eqslantless eth fallingdotseq frak geqq geqslant ggg gggtr gimel gnapprox gneq gneqq gnsim gtrapprox gtrdot \
    gtreqless gtreqqless gtrless gtrsim gvertneqq hslash intercal leadsto leftarrowtail leftleftarrows \
    leftrightarrows leftrightharpoons leftrightsquigarrow leftthreetimes leqq leqslant lessapprox lessdot lesseqgtr \
    lesseqqgtr lessgtr lesssim lhd llcorner lll llless lnapprox lneq lneqq lnsim looparrowleft looparrowright \
    lozenge lrcorner ltimes lvertneqq maltese mathbb mathfrak measuredangle mho multimap nLeftarrow nLeftrightarrow \
    nRightarrow nVDash nVdash ncong nexists ngeq ngeqq ngeqslant ngtr nleftarrow nleftrightarrow nleq nleqq \
    nleqslant nless nmid nparallel nprec npreceq nrightarrow nshortmid nshortparallel nsim nsubseteq nsubseteqq \
    nsucc nsucceq nsupseteq nsupseteqq ntriangleleft ntrianglelefteq ntriangleright ntrianglerighteq nvDash nvdash \
    pitchfork precapprox preccurlyeq precnapprox precneqq precnsim precsim restriction rhd rightarrowtail \
    rightleftarrows rightrightarrows rightsquigarrow rightthreetimes risingdotseq rtimes shortmid shortparallel \
    smallfrown smallsetminus smallsmile sphericalangle sqsubset sqsupset square subseteqq subsetneq subsetneqq \
    succapprox succcurlyeq succnapprox succneqq succnsim succsim supseteqq supsetneq supsetneqq therefore \
    thickapprox thicksim triangledown trianglelefteq triangleq trianglerighteq twoheadleftarrow twoheadrightarrow \
    ulcorner unlhd unrhd upharpoonleft upharpoonright upuparrows urcorner vDash varkappa varnothing varpropto \
    varsubsetneq varsubsetneqq varsupsetneq varsupsetneqq vartriangle vartriangleleft vartriangleright veebar yen";
