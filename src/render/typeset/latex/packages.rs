//! The packages that some LaTeX needs. It asks for no other, as some classes clash with amssymb.

use rustc_hash::FxHashSet;

use super::Package;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    Amsmath,
    Amssymb,
    Proofs(Package),
    Tikz,
}

impl Need {
    pub fn name(self) -> &'static str {
        match self {
            Need::Amsmath => "amsmath",
            Need::Amssymb => "amssymb",
            Need::Proofs(Package::Bussproofs) => "bussproofs",
            Need::Proofs(Package::Ebproof) => "ebproof",
            Need::Proofs(Package::Mathpartir) => "mathpartir",
            Need::Tikz => "tikz",
        }
    }
}

/// The names of the commands in some LaTeX. A rule file's own forms may have any, so they are read from the text.
pub struct Commands<'a>(FxHashSet<&'a [u8]>);

impl<'a> Commands<'a> {
    pub fn of(latex: &'a str) -> Self {
        let name = |rest: &'a [u8]| &rest[..rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count()];
        Commands(latex.as_bytes().split(|byte| *byte == b'\\').skip(1).map(name).collect())
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains(name.as_bytes())
    }

    /// Their packages, and then the one that draws.
    pub fn needs(&self, drawing: Option<Need>) -> Vec<Need> {
        let is_used = |(_, own): &(Need, &str)| own.split(' ').any(|command| self.has(command));
        let used = [(Need::Amsmath, AMSMATH), (Need::Amssymb, AMSSYMB)].into_iter().filter(is_used);
        used.map(|package| package.0).chain(drawing).collect()
    }
}

pub fn line(needs: &[Need]) -> String {
    format!(r"\usepackage{{{}}}", needs.iter().map(|need| need.name()).collect::<Vec<_>>().join(","))
}

/// A whole document has both, as a rule file's own LaTeX may use any part of them.
pub fn line_of_document(drawing: Option<Need>) -> String {
    line(&Vec::from_iter([Need::Amsmath, Need::Amssymb].into_iter().chain(drawing)))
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
